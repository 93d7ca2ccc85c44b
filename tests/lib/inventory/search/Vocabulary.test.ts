import assert from "node:assert/strict";
import { test } from "node:test";
import { atOnce } from "../../../../lib/async/Work.js";
import { Vocabulary } from "../../../../lib/inventory/search/Vocabulary.js";

const TEXTS = 70_000;

const vocabulary = new Vocabulary();
const wordsOf = (text) => [`own${text}x`, "all", `third-${text % 3}`, ...(text % 65_999 === 0 ? ["ёлка"] : [])];
for (let text = 0; text < TEXTS; text++) vocabulary.addText(new Map(wordsOf(text).map((word, at) => [word, at])));

for (const clue of ["all", "d-2", "own0x", "own255x", "69999x", "77x", "лк", "x", "none"]) {
  test(`among more words than are remembered, "${clue}" gives each use of each word that holds it`, () => {
    const found = [];
    atOnce(
      vocabulary.visitWordsWith([clue], (word, number) =>
        vocabulary.uses.visit(number, (use) => found.push(`${use >> 3} ${use & 7} ${word}`)),
      ),
    );
    const expected = Array.from({ length: TEXTS }, (_, text) =>
      wordsOf(text).flatMap((word, place) => (word.includes(clue) ? `${text} ${place} ${word}` : [])),
    );
    assert.deepEqual(found.sort(), expected.flat().sort());
  });
}
