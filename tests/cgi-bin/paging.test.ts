import assert from "node:assert/strict";
import { after, test } from "node:test";
import { startSite } from "../support/daemon.js";
import { BOXES, tsv } from "../support/inventory.js";

const ids = Array.from({ length: 500 }, (_, at) => at + 1);
const site = await startSite(
  { after },
  { [BOXES]: tsv("BoxId|Description", ...ids.map((id) => `${id}|${id % 2 ? "lamp" : "vase"}`)) },
);
const lamps = ids.filter((id) => id % 2);

for (const [query, expected, ...words] of [
  ["page=2", ids.toReversed().slice(100, 200), "Page 2 of 5", ">500 boxes"],
  ["q=lamp", lamps.toReversed().slice(0, 100), "Page 1 of 3", "250 of 500 boxes"],
  ["q=lmap&page=2", lamps.toReversed().slice(100, 200), "Page 2 of 3", "250 close matches"],
  ["q=lamp&sort=id&page=3", lamps.slice(200), "Page 3 of 3"],
  ["q=lamp&page=99", lamps.toReversed().slice(200), "Page 3 of 3"],
]) {
  test(`listBoxes?${query} shows its page of the boxes, and counts them all`, async () => {
    const { text } = await site.get(`/cgi-bin/listBoxes?${query}`);
    assert.deepEqual(text.match(/(?<=<li data-api="\/api\/boxes\/)\d+/g).map(Number), expected);
    for (const word of words) assert.ok(text.includes(word), word);
  });
}

for (const [query, expected] of [
  ["offset=120&limit=3", [241, 243, 245]],
  ["offset=249&limit=3", [499]],
  ["offset=300", []],
  ["limit=0", []],
]) {
  test(`/api/boxes?q=lamp&sort=id&${query} gives its boxes, and the total of 250`, async () => {
    const { boxes, total } = (await site.get(`/api/boxes?q=lamp&sort=id&${query}`)).json();
    assert.deepEqual([boxes.map(({ boxId }) => Number(boxId)), total], [expected, 250]);
  });
}
