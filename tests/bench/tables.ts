import { mkdirSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { reducedPath } from "../../lib/images/reducedPaths.js";
import { STATES } from "../../lib/inventory/box.js";
import { COLUMNS, entryId, formatChange } from "../../lib/inventory/history/entries.js";

export const BOXES = "var/boxData/boxDescription.tsv";
export const PHOTOS = "var/boxData/boxImages.tsv";
export const ITEMS = "var/boxData/boxItems.tsv";
export const HISTORY = "var/boxData/history.tsv";

const THINGS =
  "kettle toaster lamp novels atlas scarf gloves cables mugs plates towels records puzzle helmet vase candles Écharpe Книги".split(
    " ",
  );
const ROOMS = ["Kitchen", "Bedroom", "Garage", "Living room", "Attic"];

const upTo = (last) => Array.from({ length: last }, (_, at) => at + 1);
const words = (seed, count) =>
  Array.from({ length: count }, (_, at) => THINGS[(seed * (at + 3) + at * at + (seed >> 4)) % THINGS.length]).join(" ");

/** The two tables of an inventory, with five photo rows for each box. */
export function inventoryOf(boxes) {
  const ids = upTo(boxes);
  const boxRows = ids.map(
    (id) => `${id}\t16x12x12\tHeavy\t${words(id, 2)}\t${words(id + 7, 8)} item${id}x\t${ROOMS[id % ROOMS.length]}\n`,
  );
  const photoRows = ids.flatMap((id) =>
    [0, 1, 2, 3, 4].map((at) => `${id}\t${words(id + at, 3)}\t20260101-120000-${id}-${at}.jpg\n`),
  );
  return {
    [BOXES]: `BoxId\tBoxSize\tWeight\tContentType\tDescription\tDestination\n${boxRows.join("")}`,
    [PHOTOS]: `BoxId\tDescription\tFileName\n${photoRows.join("")}`,
  };
}

/** A file for each photo row of a site, and a preview that is newer. Pages do not look into either. */
export async function addPhotoFiles(site) {
  const names = site.read(PHOTOS).match(/\S+\.jpg$/gm);
  const [images, cache] = [site.path("var/inventoryImages"), site.path("var/cache/photos")];
  for (const folder of [images, cache]) mkdirSync(folder, { recursive: true });
  for (const name of names) writeFileSync(`${images}/${name}`, name);
  await sleep(50);
  for (const name of names) writeFileSync(reducedPath(cache, name, "preview"), Buffer.alloc(400, name));
}

/** Five items for each box. */
export function itemsOf(boxes) {
  const rows = upTo(5 * boxes).map((at) => {
    const id = (at * 2_654_435_761).toString(16).padStart(12, "0").slice(-12);
    const [name, tags] = [`${words(at, 2)} ${at % 977}`, ROOMS[at % 7] ?? ""];
    return `i${id}\t${Math.ceil(at / 5)}\t${name}\t${at % 4 || ""}\t${at % 300}\t${tags}\t${at % 10 ? "" : `serial S${at}`}\t\n`;
  });
  return { [ITEMS]: `ItemId\tBoxId\tName\tQuantity\tValue\tTags\tNotes\tOut\n${rows.join("")}` };
}

/** Each box was added by itself, and then had its state changed three times. */
export function historyOf(boxes) {
  const lines = STATES.flatMap((state, round) =>
    upTo(boxes).map((id) => {
      const number = Date.UTC(2020, 0) + 1000 * (round * boxes + id);
      const head = { id: entryId(number), time: new Date(number).toISOString(), user: "ann", action: "edit" as const };
      const cells = [
        round ? { column: "State", old: STATES[round - 1], now: state } : { column: "BoxId", old: "", now: `${id}` },
      ];
      const change = { table: "boxes", kind: round ? "changed" : "added", boxId: `${id}`, lives: [id], cells };
      return formatChange({ ...head, answers: "" }, { ...change, title: words(id, 2) });
    }),
  );
  return { [HISTORY]: `${COLUMNS.join("\t")}\n${lines.join("")}` };
}

/** Each box is inside the one before it. */
export function nestedBoxes(boxes) {
  const rows = upTo(boxes).map((id) => (id > 1 ? `${id}\t\t${id - 1}\n` : "1\tAttic\t\n"));
  return { [BOXES]: `BoxId\tLocation\tInside\n${rows.join("")}` };
}

/** A spreadsheet of new boxes. */
export function listOf(boxes) {
  const rows = upTo(boxes).map((id) => `L${id},${words(id, 2)},${words(id + 3, 8)},${ROOMS[id % ROOMS.length]}\n`);
  return `BoxId,Contents,Description,Destination\n${rows.join("")}`;
}
