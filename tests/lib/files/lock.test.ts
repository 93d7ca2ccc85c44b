import assert from "node:assert/strict";
import { readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { withLock } from "../../../lib/files/lock.js";
import { packaged } from "../../../lib/files/packaged.js";
import { sweepScratch } from "../../../lib/files/scratch.js";
import { launch } from "../../support/daemon.js";
import { listFiles, makeFolder } from "../../support/folders.js";

const holder = (folder, code) =>
  launch(
    process.execPath,
    [
      "--input-type=module",
      "-e",
      `
    import { readFile, writeFile } from "node:fs/promises";
    import { finishLockedWork, withLock } from ${JSON.stringify(packaged("dist/lib/files/lock.js"))};
    ${code}`,
    ],
    { cwd: folder },
  );

test("four processes that each count to 50 under the lock reach 200", async () => {
  const folder = makeFolder({ count: "0" });
  const code = `for (let at = 0; at < 50; at++) {
    await withLock(process.cwd(), async () => writeFile("count", String(Number(await readFile("count")) + 1)));
  }`;
  await Promise.all(Array.from({ length: 4 }, () => holder(folder, code).ended));
  assert.equal(readFileSync(join(folder, "count"), "utf8"), "200");
});

test("the claim of a living process stands, and that of a killed one does not", async () => {
  const folder = makeFolder();
  const other = holder(
    folder,
    'await withLock(process.cwd(), () => new Promise(() => setInterval(console.log, 100, "held")));',
  );
  await other.printed(/held/);
  assert.equal((await sweepScratch(folder, "lock")).length, 1);
  await other.stop("SIGKILL");
  assert.equal(await withLock(folder, async () => "taken"), "taken");
  assert.deepEqual(listFiles(folder), []);
});

test("a claim from another machine stands until it is a minute old", async () => {
  const name = ".oil2d-elsewhere-1-abc-def.lock";
  const folder = makeFolder({ [name]: "" });
  assert.equal((await sweepScratch(folder, "lock")).length, 1);
  utimesSync(join(folder, name), new Date(0), new Date(Date.now() - 61_000));
  assert.deepEqual([await sweepScratch(folder, "lock"), listFiles(folder)], [[], []]);
});

test("a process that is ending finishes the work that has asked for the lock, and begins no other", async () => {
  const folder = makeFolder();
  const { ended } = holder(
    folder,
    `const write = (name) => withLock(".", () => writeFile(name, ""));
    write("running");
    write("waiting");
    const finishing = finishLockedWork();
    write("late");
    await finishing;
    await readFile("waiting");`,
  );
  assert.deepEqual([(await ended)[0], listFiles(folder)], [0, ["running", "waiting"]]);
});
