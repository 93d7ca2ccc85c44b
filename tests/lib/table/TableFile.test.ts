import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { addBox, updateBox } from "../../../lib/inventory/editBoxes.js";
import { updatePhoto } from "../../../lib/inventory/editPhotos.js";
import { trashBox } from "../../../lib/inventory/trash.js";
import { BOXES, by, openInventory, PHOTOS, tsv } from "../../support/inventory.js";
import { cellsOf, SAVED_FORMS, SAVED_ROWS } from "../../support/savedForms.js";

for (const [form, content] of Object.entries(SAVED_FORMS)) {
  test(`boxDescription.tsv with ${form} is read, and loses nothing when a box is added`, async () => {
    const { inventory, read } = await openInventory({ [BOXES]: content });
    await addBox(by(inventory), { boxId: "Книги" });
    const reopened = await openInventory({ [BOXES]: read(BOXES) });
    assert.deepEqual(reopened.inventory.boxes.map(cellsOf), [...SAVED_ROWS, ["Книги", "", "", "", ""]]);
  });
}

test("a title, the order of columns and a column with a formula outlast an edit", async () => {
  const lines = ["Our move", "Value|box id|Weight", "=2*3|A|Light", "7|B|Light"];
  const { inventory, read } = await openInventory({ [BOXES]: tsv(...lines) });
  await updateBox(by(inventory), "B", { state: "loaded" });
  assert.equal(read(BOXES), tsv("Our move", "Value|box id|Weight|State", "=2*3|A|Light|", "7|B|Light|loaded"));
});

test("450 rows that get a further column are all written, and a late one can then be edited in its place", async () => {
  const rows = Array.from({ length: 450 }, (_, at) => `${at}|${"Книги".repeat(at % 4)}`);
  const { inventory, read } = await openInventory({ [BOXES]: tsv("BoxId|Description", ...rows) });
  const states = { 3: "loaded", 420: "delivered" };
  for (const [id, state] of Object.entries(states)) await updateBox(by(inventory), id, { state });
  assert.equal(read(BOXES), tsv("BoxId|Description|State", ...rows.map((row, at) => `${row}|${states[at] ?? ""}`)));
});

test("boxImages.tsv in UTF-16 with semicolons is read, and written back as UTF-8 with tabs", async () => {
  const saved = Buffer.from("\ufeffFile name;Box ID;Caption\r\na.jpg;a;Théière\r\nb.jpg;A;\r\n", "utf16le");
  const { inventory, read } = await openInventory({ [BOXES]: "BoxId\nA\n", [PHOTOS]: saved });
  await updatePhoto(by(inventory), "A", "b.jpg", { description: "Cups" });
  assert.equal(read(PHOTOS), tsv("File name|Box ID|Caption", "a.jpg|a|Théière", "b.jpg|A|Cups"));
});

for (const [fault, bad] of [
  ["an unclosed quote", 'A\t"open\tb.jpg\n'],
  ["a zero byte", "A\t\0\tb.jpg\n"],
  ["Windows-1251", "A\t\xca\xed\xe8\xe3\xe8\tb.jpg\n"],
  ["a stray byte in UTF-8", "A\tK\xc3\xbcche\xff\tb.jpg\n"],
]) {
  for (const file of [BOXES, PHOTOS]) {
    test(`${file} with ${fault} on line 3 is never written`, async () => {
      const good = tsv("BoxId|Description|FileName", "A|Pots|a.jpg");
      const files = { [BOXES]: Buffer.from(good), [PHOTOS]: Buffer.from(good) };
      files[file] = Buffer.from(good + bad, "latin1");
      const { inventory, folder } = await openInventory(files);
      const refusal = { kind: "unavailable", message: /\.tsv:3: / };
      await assert.rejects(trashBox(by(inventory), "A"), refusal);
      await assert.rejects(updateBox(by(inventory), "A", { boxId: "B" }), refusal);
      for (const name of [BOXES, PHOTOS]) assert.deepEqual(readFileSync(`${folder}/${name}`), files[name]);
    });
  }
}
