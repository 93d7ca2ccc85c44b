import assert from "node:assert/strict";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { atOnce } from "../../../lib/async/Work.js";
import { BLANK_BOX } from "../../../lib/inventory/box.js";
import { updateBox } from "../../../lib/inventory/editBoxes.js";
import { updatePhoto } from "../../../lib/inventory/editPhotos.js";
import { entryId } from "../../../lib/inventory/history/entries.js";
import { undo } from "../../../lib/inventory/history/undo.js";
import { Inventory } from "../../../lib/inventory/Inventory.js";
import { boxesAround, isInsideItself, locationOf } from "../../../lib/inventory/nesting.js";
import { BLANK_PHOTO } from "../../../lib/inventory/photo.js";
import { FILTERS, Search, SORTS } from "../../../lib/inventory/search/Search.js";
import { listFiles } from "../../support/folders.js";
import { BOXES, by, openInventory, PHOTOS, SILENT, tsv } from "../../support/inventory.js";

const KNOWN = "var/boxData/.oil2d-known";
const upTo = (last) => Array.from({ length: last }, (_, at) => at + 1);
const manyBoxes = (count) => ({
  [BOXES]: `BoxId\tDescription\tState\n${upTo(count)
    .map((id) => `${id}\tthing${id}\t\n`)
    .join("")}`,
  [PHOTOS]: `BoxId\tDescription\tFileName\n${upTo(count)
    .map((id) => `${id}\tview\t${id}.jpg\n`)
    .join("")}`,
});
const lastEntry = ({ history }) => history.get(entryId(history.index.lastNumber));

const IDS = ["a", "b", "c", "d", "e", ""];
const WORDS = ["lamp", "Écharpe", "two\nlines", '"odd" vase', ""];

/** All that can be asked of an inventory and its search about these ids and words. */
function answersOf(inventory, search) {
  const { boxes, photos } = inventory.tables;
  const find = (text, sort?) => search.find({ text, filters: {}, sort }).boxes;
  return {
    rows: [boxes.rows, photos.rows, inventory.boxes],
    byId: IDS.map((id) => [inventory.findBox(id), boxes.rowsNamed(id), boxes.rowsIn(id), photos.rowsIn(id)]),
    byName: IDS.map((id) => inventory.photosNamed(`${id}.jpg`)),
    found: ["lamp", "echarpe vase", "lmap", "a"].map((text) => find(text)),
    sorted: SORTS.map((sort) => find("", sort)),
    counts: FILTERS.map((filter) => [...search.countsOf(filter)].sort()),
  };
}

test("after any edits, also by hand and of rows that share an id, all is as in an inventory that is read anew", async () => {
  const [id, word] = [fc.constantFrom(...IDS), fc.constantFrom(...WORDS)];
  const values = {
    boxes: fc.record({ boxId: id, description: word, location: word, inside: id, formerIds: id }, { requiredKeys: [] }),
    photos: fc.record({ boxId: id, description: word, fileName: id.map((own) => `${own}.jpg`) }, { requiredKeys: [] }),
  };
  const blanks = { boxes: { ...BLANK_BOX, boxSize: "big" }, photos: { ...BLANK_PHOTO, fileName: "old/b.jpg" } };
  const revision = fc
    .constantFrom("boxes", "photos")
    .chain((table) =>
      fc.tuple(fc.constant(table), fc.constantFrom("add", "update", "update", "remove"), fc.nat(), values[table]),
    );
  const step = fc.oneof({ weight: 5, arbitrary: fc.array(revision, { maxLength: 4 }) }, fc.constant("by hand"));

  const staysRight = async (steps) => {
    const { inventory, read, folder } = await openInventory({
      [BOXES]: tsv(
        "\ufeffOur move",
        "BoxId|Description|Location|Inside|FormerIds|BoxSize",
        "a|lamp||||big",
        "",
        "b|||a|e|big",
        "a|||||big",
        "c|||||big",
      ),
      [PHOTOS]: tsv("BoxId|Description|FileName", "a|lamp|a.jpg", "e|vase|/old/a.jpg", "c||c.jpg", "a||d.jpg"),
    });
    const search = new Search(inventory);
    for (const each of steps) {
      answersOf(inventory, search);
      if (each === "by hand") {
        writeFileSync(join(folder, BOXES), `${read(BOXES)}d\tlamp\t\t\t\tbig\n`);
        writeFileSync(join(folder, PHOTOS), read(PHOTOS).replace("\n", "\nb\tvase\te.jpg\n"));
        await inventory.refresh();
      } else {
        await inventory.change("ann", "edit", (draft) => {
          for (const [table, action, at, cells] of each) {
            const { rows } = inventory.tables[table];
            const row = rows[at % rows.length];
            if (action === "add") draft.add(table, { ...blanks[table], ...cells });
            else if (row) draft[action](table, row, action === "update" ? cells : {});
          }
        });
      }
      const fresh = await Inventory.open(inventory.config, SILENT);
      assert.deepEqual(answersOf(inventory, search), answersOf(fresh, new Search(fresh)));
      assert.equal(fresh.history.index.size, inventory.history.index.size);
    }
  };
  const numRuns = Number(process.env.FUZZ_RUNS ?? 500) / 20;
  await fc.assert(fc.asyncProperty(fc.array(step, { maxLength: 8, size: "max" }), staysRight), { seed: 7, numRuns });
});

test("an edit of box 2 leaves each byte of the other rows, in the table and in its copy", async () => {
  const lines = (state) =>
    tsv("BoxId|Description|State", '1| "Tea\npots" |', "", "3|=1+1", `2|Écharpe|${state}`, "4|  x");
  const { inventory, read } = await openInventory({ [BOXES]: lines("") });
  await updateBox(by(inventory), "2", { state: "loaded" });
  assert.deepEqual([read(BOXES), read(`${KNOWN}/boxDescription.tsv`)], [lines("loaded"), lines("loaded")]);
});

for (const [what, spoil] of [
  ["cut short", (file) => writeFileSync(file, tsv("BoxId|Description|State", "1|Cups|"))],
  ["removed", (file) => rmSync(file)],
]) {
  test(`an edit of a table that is ${what} meanwhile is decided again`, async () => {
    const { inventory, folder, read } = await openInventory(manyBoxes(50));
    let asked = 0;
    await inventory.change("ann", "edit", (draft) => {
      if (asked++ > 0) return;
      draft.update("boxes", inventory.findBox("40"), { state: "loaded" });
      spoil(join(folder, BOXES));
    });
    assert.deepEqual([asked, inventory.findBox("40")], [2, undefined]);
    assert.doesNotMatch(read(`${KNOWN}/boxDescription.tsv`), /loaded/);
  });
}

test("6,000 new boxes and 6,000 changed ones show all at once, and leave no temporary file", async () => {
  const { inventory, folder, read } = await openInventory(manyBoxes(6000));
  for (const change of [
    (draft, id) => draft.add("boxes", { ...BLANK_BOX, boxId: `new-${id}`, description: "Écharpe" }),
    (draft, id) => draft.update("boxes", inventory.findBox(`${id}`), { description: "Écharpe" }),
  ]) {
    const look = () =>
      [
        inventory.boxes.length,
        ...["1", "6000", "new-1", "new-6000"].map((id) => inventory.findBox(id)?.description),
      ].join();
    const { index } = inventory.history;
    const [views, spans, entries] = [new Set([look()]), new Set(), index.size];
    let isOver = false;
    const changing = inventory
      .change("ann", "import", (draft) => upTo(6000).map((id) => change(draft, id)))
      .finally(() => {
        isOver = true;
      });
    for (; !isOver; await nextTurn()) {
      views.add(look());
      if (index.size > entries) spans.add(`${index.spanOf(index.lastNumber)}`);
    }
    await changing;
    assert.equal(views.add(look()).size, 2);
    assert.equal(spans.add(`${index.spanOf(index.lastNumber)}`).size, 1);
    assert.equal((await lastEntry(inventory)).changes.length, 6000);
  }
  assert.equal(read(`${KNOWN}/boxDescription.tsv`), read(BOXES));
  assert.deepEqual((await Inventory.open(inventory.config, SILENT)).boxes, inventory.boxes);
  assert.deepEqual(
    listFiles(join(folder, "var/boxData")).filter((name) => !name.endsWith(".tsv")),
    [],
  );
});

test("an import of 600 boxes that is undone, and then done again, shows all at once each time", async () => {
  const { inventory } = await openInventory(manyBoxes(10));
  const add = (draft, id) => draft.add("boxes", { ...BLANK_BOX, boxId: `new-${id}`, inside: id > 1 ? "new-1" : "" });
  await inventory.change("ann", "import", (draft) => upTo(600).map((id) => add(draft, id)));
  const look = () => `${inventory.boxes.length} ${inventory.tables.boxes.rowsIn("new-1").length}`;
  for (const expected of [
    ["610 599", "10 0"],
    ["10 0", "610 599"],
  ]) {
    const { id } = await lastEntry(inventory);
    const views = new Set();
    let isOver = false;
    const undoing = undo(by(inventory), id, () => {}).finally(() => {
      isOver = true;
    });
    for (; !isOver; await nextTurn()) views.add(look());
    await undoing;
    assert.deepEqual([...views.add(look())], expected);
  }
});

test("while a hand edit of 20,000 boxes is read, others see both tables as they were; the rows it left stay in use", async () => {
  const { inventory, folder, read } = await openInventory(manyBoxes(20_000));
  const [box, photo] = [inventory.findBox("9"), inventory.photosNamed("9.jpg")[0]];
  for (const file of [BOXES, PHOTOS]) writeFileSync(join(folder, file), read(file).replace("\n7\t", "\nseven\t"));
  const reading = inventory.refresh();
  let turns = 0;
  for (; inventory.findBox("7"); turns++, await nextTurn()) {
    assert.equal(inventory.refresh(), undefined);
    assert.equal(inventory.photosOf(inventory.findBox("7")).length, 1);
  }
  assert.ok(turns > 0);
  assert.equal(inventory.photosOf(inventory.findBox("seven")).length, 1);
  await reading;
  assert.ok(inventory.findBox("9") === box && inventory.photosOf(box)[0] === photo);
  assert.deepEqual(
    (await lastEntry(inventory)).changes.map(({ table }) => table),
    ["boxes", "photos"],
  );
});

test("an edit that arrives while a hand edit of 20,000 boxes is being read loses neither", async () => {
  const { inventory, folder, read } = await openInventory(manyBoxes(20_000));
  writeFileSync(join(folder, BOXES), read(BOXES).replace("\tthing7\t", "\ta much longer text\t"));
  await Promise.all([inventory.refresh(), updateBox(by(inventory), "8", { state: "loaded" })]);
  assert.match(read(BOXES), /\n7\ta much longer text\t\n8\tthing8\tloaded\n9\tthing9\t\n/);
});

test("after an edit of one box and one photo among 500, a search reads those two boxes", async (t) => {
  const { inventory } = await openInventory(manyBoxes(500));
  const search = new Search(inventory);
  atOnce(search.warm());
  await updateBox(by(inventory), "5", { description: "whisk" });
  await updatePhoto(by(inventory), "9", "9.jpg", { description: "whisk" });
  const { mock } = t.mock.method(inventory, "itemsOf");
  const query = { text: "whsik", filters: {} };
  atOnce(search.prepare(query));
  assert.deepEqual(
    search.find(query).boxes.map(({ boxId }) => boxId),
    ["5", "9"],
  );
  assert.deepEqual(new Set(mock.calls.map(({ arguments: [box] }) => box.boxId)), new Set(["5", "9"]));
});

test("a search finds what was changed while it was being prepared, and after 150 edits of one box", async () => {
  const { inventory } = await openInventory(manyBoxes(20));
  const search = new Search(inventory);
  const found = (text) => search.find({ text, filters: {} }).boxes.map(({ boxId }) => boxId);
  const warming = search.warm();
  for (const _ of upTo(15)) warming.next();
  await updatePhoto(by(inventory), "1", "1.jpg", { description: "whisk" });
  assert.deepEqual(found("whisk"), ["1"]);
  atOnce(warming);
  const query = { text: "ladle", filters: {} };
  atOnce(search.prepare(query));
  await updateBox(by(inventory), "3", { description: "ladle" });
  assert.deepEqual(found("ladle"), ["3"]);
  atOnce(search.prepare(query));
  for (const round of upTo(150)) {
    await updateBox(by(inventory), "2", { description: `round${round}` });
    assert.deepEqual([found(`round${round}`), found("whisk")], [["2"], ["1"]]);
  }
});

test('a search for "😀a", of two letters in three code units, ends', async () => {
  const { inventory } = await openInventory(manyBoxes(2));
  assert.deepEqual(new Search(inventory).find({ text: "😀a", filters: {} }).boxes, []);
});

function nested(boxes) {
  const all = boxes.map((values, at) => ({ ...BLANK_BOX, boxId: `${at}`, ...values }));
  const catalogue = { revision: 1, looks: 0, findBox: (id) => (catalogue.looks++ >= 0 && id ? all[id] : undefined) };
  return { all, catalogue };
}

test("where each of 10,000 nested boxes is takes one look each, from the innermost or the outermost", () => {
  for (const order of ["slice", "toReversed"]) {
    const { all, catalogue } = nested(
      upTo(10_000).map((at) => (at > 1 ? { inside: `${at - 2}` } : { location: "Attic" })),
    );
    assert.deepEqual(new Set(all[order]().map((box) => locationOf(catalogue, box))), new Set(["Attic"]));
    assert.equal(catalogue.looks, 10_000);
  }
});

test("in any nesting, also in circles, a box is where the outermost box with a location is", () => {
  const box = fc.record({
    inside: fc.constantFrom("", ..."0123456"),
    location: fc.constantFrom("", "", "A", "B", "C"),
  });
  const agrees = (boxes) => {
    const { all, catalogue } = nested(boxes);
    for (const each of all) {
      const chain = [each, ...boxesAround(catalogue, each)];
      assert.equal(locationOf(catalogue, each), chain.findLast(({ location }) => location)?.location ?? "");
      assert.equal(isInsideItself(catalogue, each), chain.at(-1).inside === each.boxId);
    }
  };
  fc.assert(fc.property(fc.array(box, { maxLength: 7 }), agrees), { seed: 7, numRuns: 500 });
});

test("two searches of 5,000 boxes that take turns step by step each find their own", async () => {
  const { inventory } = await openInventory(manyBoxes(5000));
  const search = new Search(inventory);
  atOnce(search.warm());
  const [first, second] = ["thing4999", "view"].map((text) => ({ text, filters: {} }));
  const [one, other] = [search.prepare(first), search.prepare(second)];
  while (!one.next().done) if (other.next().done) search.find(second);
  assert.deepEqual(search.find(first).boxes, [inventory.findBox("4999")]);
  atOnce(other);
  assert.equal(search.find(second).boxes.length, 5000);
});
