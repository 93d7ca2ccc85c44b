import assert from "node:assert/strict";
import { test } from "node:test";
import { parseAmount } from "../../../../lib/text/amounts.js";
import { load, outline } from "../../../support/importing.js";
import { openInventory } from "../../../support/inventory.js";

// A pattern that backtracks over such a run takes many minutes.
const run = (character) => character.repeat(900_000);

const BOXES = "Box;Room;Contents\n1;Hall;coats\n2;Hall;shoes\n";

for (const [what, list] of [
  ["blanks before a word", `${BOXES}${run(" ")}3;Hall;hats\n`],
  ["dashes within a heading", `${BOXES}Upstairs${run("-")}rooms;;\n3;Hall;hats\n`],
  ["digits within a heading", `${BOXES}Upstairs${run("1")} rooms;;\n3;Hall;hats\n`],
]) {
  test(`a list with 900,000 ${what} gives its boxes`, async () => {
    const { inventory } = await openInventory();
    await load(inventory, list);
    assert.deepEqual(outline(inventory), ["1 >Hall coats", "2 >Hall shoes", "3 >Hall hats"]);
  });
}

test("a text with 900,000 blanks in it is no amount, and nor are 101 digits", () => {
  assert.deepEqual([parseAmount(`1${run(" ")}x`), parseAmount("1".repeat(101))], [undefined, undefined]);
});
