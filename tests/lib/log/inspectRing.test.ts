import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { inspectRing } from "../../../lib/log/inspectRing.js";
import { pendingLines } from "../../../lib/log/readRing.js";
import { HEADER_LENGTH, writeRingHeader } from "../../../lib/log/ringHeader.js";
import { makeFolder, writeFiles } from "../../support/folders.js";
import { FALSE_BLOCKS, ringWith } from "./falseBlocks.js";

/** Checksums and copies are all made of views, so the lengths of those add up to the work done. */
function inspectCounting(bytes) {
  const { subarray } = Buffer.prototype;
  let viewed = 0;
  Buffer.prototype.subarray = function (...range) {
    const view = subarray.apply(this, range);
    viewed += view.length;
    return view;
  };
  try {
    return { ...inspectRing(bytes), passes: viewed / bytes.length };
  } finally {
    Buffer.prototype.subarray = subarray;
  }
}

for (const [what, makeRing] of Object.entries(FALSE_BLOCKS)) {
  test(`a ring of 200 kB with a false block ${what} is read in a few passes, and gives its sound line`, () => {
    const { recent, passes } = inspectCounting(makeRing());
    assert.equal(String(recent), "sound\n");
    assert.ok(passes < 10, `${passes} passes`);
  });
}

test("a ring of 200 kB with 6,000 blocks of one line is read in a few passes", () => {
  const { pending, damage, passes } = inspectCounting(ringWith(...Array(6000).fill("þÿ line\n")));
  assert.deepEqual([String(pending), damage], ["þÿ line\n".repeat(6000), undefined]);
  assert.ok(passes < 10, `${passes} passes`);
});

test("a block whose padding holds the mark of an overwritten one is sound", () => {
  const bytes = ringWith("ab\n");
  bytes.write("feff", bytes.indexOf("ab\n", HEADER_LENGTH) + 4, "hex");
  const { pending, damage } = inspectRing(bytes);
  assert.deepEqual([String(pending), damage], ["ab\n", undefined]);
});

test("a ring that claims a write of 4 GB to a log of one line gives the line that has not landed", async () => {
  const folder = makeFolder({ log: "one\n" });
  const { ino: inode } = statSync(join(folder, "log"), { bigint: true });
  const bytes = ringWith("one\ntwo\n");
  const flight = { inode, offset: 0, length: 2 ** 32 - 1, evictedBytes: 0, evictedLines: 0 };
  writeRingHeader(bytes, { position: 0, dropped: 0, flight });
  writeFiles(folder, { "log.ring": bytes });
  assert.deepEqual(await pendingLines(join(folder, "log.ring")), ["two"]);
});
