// The search of the offline copy. It reads a query as the daemon's does, and keeps the boxes in their order.
import { rank, readingsOf } from "../../lib/inventory/search/readings.js";
import { searchable } from "../../lib/inventory/search/score.js";
import { fold } from "../../lib/text/fold.js";

const field = document.querySelector("input");
const summary = document.querySelector("[role=status]");
const boxes = [...document.querySelectorAll("article")].map((card) => ({
  card,
  id: fold(card.querySelector(".id-tag")?.textContent ?? ""),
  ...searchable([[], [], [{ field: "", text: card.textContent }], [], []]),
}));

field?.removeAttribute("hidden");
field?.addEventListener("input", () => {
  const readings = readingsOf(field.value, (id) => boxes.some((box) => box.id === fold(id)));
  const matching = readings.map((reading) => ({ ...reading, found: new Set(rank(boxes, reading).flat()) }));
  const { found = new Set(), typo, partial } = matching.find((each) => each.found.size > 0) ?? {};
  for (const box of boxes) box.card.hidden = !found.has(box);
  const lead = partial ? "No box has all the words; with most of them: " : typo ? "No exact match; close: " : "";
  if (summary) summary.textContent = field.value.trim() ? `${lead}${found.size} of ${boxes.length} boxes` : "";
});
