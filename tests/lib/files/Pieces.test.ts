import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Pieces } from "../../../lib/files/Pieces.js";
import { makeFolder } from "../../support/folders.js";

test("four files of 1.5 MB that are written side by side, twice over, each get their own content", async () => {
  const old = Object.fromEntries(["a", "b", "c", "d"].map((name) => [name, name.repeat(1.5e6)]));
  const folder = makeFolder(old);
  const rewrite = async (name) => {
    const content = new Pieces(join(folder, name));
    content.write("é");
    content.keep(10, 700_000);
    content.writeLater(() => "ж".repeat(400_000), 800_000);
    content.keep(0, 5);
    const written = readFileSync((await content.replacing(join(folder, name))).from);
    assert.equal(written.length, content.size);
    assert.ok(String(written) === `é${name.repeat(699_990)}${"ж".repeat(400_000)}${name.repeat(5)}`, name);
  };
  for (let round = 0; round < 2; round++) await Promise.all(Object.keys(old).map(rewrite));
});
