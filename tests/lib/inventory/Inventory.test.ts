import assert from "node:assert/strict";
import {
  appendFileSync,
  existsSync,
  lstatSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  utimesSync,
  watch,
  writeFileSync,
} from "node:fs";
import { open as openFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { loadInventoryConfig } from "../../../lib/inventory/config.js";
import { addBox, updateBox } from "../../../lib/inventory/editBoxes.js";
import { Inventory } from "../../../lib/inventory/Inventory.js";
import { eventually, oil2d, startSite } from "../../support/daemon.js";
import { listFiles, makeFolder } from "../../support/folders.js";
import { by } from "../../support/inventory.js";

const DATA_FILES = [".oil2d-known/boxDescription.tsv", "boxDescription.tsv", "history.tsv"];
const TABLE = "var/boxData/boxDescription.tsv";

async function open(files) {
  const folder = makeFolder(files);
  const inventory = await Inventory.open(loadInventoryConfig(folder), console);
  return { folder, inventory, file: join(folder, TABLE), text: () => readFileSync(join(folder, TABLE), "utf8") };
}

test("a new box is appended to the same file, and an edit keeps the order and a column that we don't know", async () => {
  const { inventory, file, text } = await open({ [TABLE]: "Owner\tBoxId\tDescription\nAnn\t1\tLamps\n" });
  const { ino } = statSync(file);
  await addBox(by(inventory), { boxId: "2", description: "Books" });
  assert.equal(statSync(file).ino, ino);
  await updateBox(by(inventory), "1", { weight: "Light" });
  assert.equal(text(), "Owner\tBoxId\tDescription\tWeight\nAnn\t1\tLamps\tLight\n\t2\tBooks\t\n");
});

test("a box added to a file without a last line break gets a line of its own", async () => {
  const { inventory, text } = await open({ [TABLE]: "BoxId\tDescription\n1\tLamps" });
  await addBox(by(inventory), { boxId: "2" });
  assert.equal(text(), "BoxId\tDescription\n1\tLamps\n2\t\n");
});

test("an edit that keeps the file's size and date is seen", async () => {
  const { inventory, file } = await open({ [TABLE]: "BoxId\tDescription\n1\tLamps\n" });
  const { atime, mtime } = statSync(file);
  writeFileSync(file, "BoxId\tDescription\n1\tBooks\n");
  utimesSync(file, atime, mtime);
  await inventory.refresh();
  assert.equal(inventory.findBox("1").description, "Books");
});

test("a row that an editor saves while a change is being decided is not overwritten", async () => {
  const { inventory, file, text } = await open({ [TABLE]: "BoxId\tDescription\n1\tLamps\n" });
  let asked = 0;
  await inventory.change("ann", "edit", (draft) => {
    if (asked++ === 0) appendFileSync(file, "2\tBy hand\n");
    const box = inventory.findBox("1");
    draft.update("boxes", box, { description: "Shades" });
  });
  assert.equal(text(), "BoxId\tDescription\n1\tShades\n2\tBy hand\n");
});

for (const [what, write, rows] of [
  ["a new box", (inventory) => addBox(by(inventory), { boxId: "3" }), "1\tLamps\n2\tBy hand\n3\t\n"],
  ["an edit", (inventory) => updateBox(by(inventory), "1", { description: "Shades" }), "1\tShades\n2\tBy hand\n"],
]) {
  test(`${what} and a row that an editor saves while the journal is being synced are both kept`, async (t) => {
    const { folder, inventory, file, text } = await open({ [TABLE]: "BoxId\tDescription\n1\tLamps\n" });
    const handle = await openFile(file);
    await handle.close();
    let saves = 0;
    t.mock.method(Object.getPrototypeOf(handle), "sync", async () => {
      if (existsSync(join(folder, "var/boxData/.oil2d-journal")) && saves++ === 0) appendFileSync(file, "2\tBy hand\n");
    });
    await write(inventory);
    assert.equal(text(), `BoxId\tDescription\n${rows}`);
  });
}

test("a table that is a symbolic link stays one, and its target keeps its mode", async () => {
  const { folder, inventory, file, text } = await open({ [TABLE]: "" });
  writeFileSync(join(folder, "real.tsv"), "BoxId\tDescription\n1\tLamps\n", { mode: 0o640 });
  symlinkSync(join(folder, "real.tsv"), `${file}.link`);
  renameSync(`${file}.link`, file);
  await updateBox(by(inventory), "1", { description: "Shades" });
  assert.deepEqual([lstatSync(file).isSymbolicLink(), statSync(file).mode & 0o777], [true, 0o640]);
  assert.match(text(), /Shades/);
});

test("the daemon shows a table that was replaced by a rename", async (t) => {
  const site = await startSite(t, {
    [TABLE]: "BoxId\tDescription\n1\tLamps\n",
    "new.tsv": "BoxId\tDescription\n2\tBooks\n",
  });
  assert.equal((await site.get("/cgi-bin/displayBox?boxId=1")).status, 200);
  renameSync(site.path("new.tsv"), site.path(TABLE));
  await eventually(async () => assert.match((await site.get("/cgi-bin/displayBox?boxId=2")).text, /Books/));
  assert.equal((await site.get("/cgi-bin/displayBox?boxId=1")).status, 404);
});

test("SIGTERM while a hand edit of 2,000 rows is being recorded finishes that, and leaves no claim", async (t) => {
  const table = (text) => `BoxId\tDescription\n${Array.from({ length: 2000 }, (_, at) => `${at}\t${text}\n`).join("")}`;
  const site = await startSite(t, { [TABLE]: table("old"), "new.tsv": table("new") });
  const watcher = watch(site.path("var/boxData"));
  t.after(() => watcher.close());
  const claimed = new Promise((resolve) => watcher.on("change", (_, name) => name?.endsWith(".lock") && resolve()));
  renameSync(site.path("new.tsv"), site.path(TABLE));
  await claimed;
  assert.equal(await site.stop(), 0);
  assert.deepEqual(listFiles(site.path("var/boxData")), DATA_FILES);
  assert.equal(site.read("var/boxData/.oil2d-known/boxDescription.tsv"), table("new"));
});

test("the daemon and six commands that write at once lose no row, and leave no other file", async (t) => {
  const site = await startSite(t, { [TABLE]: "BoxId\tDescription\nshared\t\n" });
  let commandsDone = false;
  const imports = Promise.all(
    Array.from({ length: 6 }, (_, at) => oil2d(site.folder, ["import", "-"], `BoxId,Description\nimported-${at},x\n`)),
  ).finally(() => {
    commandsDone = true;
  });
  let posted = 0;
  for (; !commandsDone && posted < 2000; posted++) {
    assert.equal((await site.post("/cgi-bin/setBoxInfo", { boxId: `posted-${posted}` })).status, 303);
    assert.equal((await site.send("PUT", "/api/boxes/shared", { json: { description: `${posted}` } })).status, 200);
  }
  assert.deepEqual(
    (await imports).map(({ status }) => status),
    Array(6).fill(0),
  );
  assert.equal(site.read(TABLE).trimEnd().split("\n").length, 2 + 6 + posted);
  // A running daemon may hold the lock at any moment, to catch up with the last command.
  assert.equal(await site.stop(), 0);
  assert.deepEqual(listFiles(site.path("var/boxData")), DATA_FILES);
});
