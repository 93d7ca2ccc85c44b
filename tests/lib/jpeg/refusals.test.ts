import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { JPEGerror } from "../../../lib/jpeg/JPEGerror.js";
import { parseJPEG } from "../../../lib/jpeg/parse.js";
import { reduceJPEG } from "../../../lib/jpeg/reduce.js";
import { makeUpright } from "../../../lib/jpeg/upright.js";
import { corruptions } from "../../support/corruptions.js";
import { exifSegment, makePhoto, makeQuadrantJPEG, withSegments } from "../../support/jpeg.js";
import { needs } from "../../support/programs.js";
import { makeFlat, oneCodeTable, scan, segment, thinScans } from "./flat.js";
import { cjpeg, run } from "./programs.js";

const dcScan = scan(0, 0, 0, Buffer.alloc(1));

for (const [description, parts, message] of [
  ["arithmetic coding", { marker: 0xc9 }, /arithmetic/],
  ["lossless coding", { marker: 0xc3 }, /lossless/],
  ["hierarchical coding", { marker: 0xc5 }, /hierarchical/],
  ["12-bit samples", { marker: 0xc1, precision: 12 }, /12-bit/],
  ["a width of 0", { width: 0 }, /width is 0/],
  ["15000 x 14001 pixels", { width: 15000, height: 14001 }, /more than the 210 megapixels/],
  ["16320 x 12240 pixels in one byte", { width: 16320, height: 12240 }, /cannot hold 16320 x 12240/],
  [
    "7000 x 7000 pixels in 200 kB",
    { width: 7000, height: 7000, scans: [scan(0, 63, 0, Buffer.alloc(2e5))] },
    /too many/,
  ],
  [
    "4000 x 4000 pixels in 64 scans of 31 kB",
    { width: 4000, height: 4000, marker: 0xc2, scans: thinScans(64, 31_250) },
    /64 scans, too many/,
  ],
  ["five blocks and data for four", { width: 40 }, /ends too early/],
  ["no Huffman tables", { tables: [] }, /Huffman tables/],
  ["no AC table", { tables: [oneCodeTable(0)] }, /Huffman table is missing/],
  ["a code that is in no table", { scans: [scan(0, 63, 0, Buffer.of(0x80))] }, /unknown Huffman code/],
  ["no scan", { scans: [] }, /no image data/],
  ["the same scan twice", { marker: 0xc2, scans: [dcScan, dcScan] }, /repeated/],
  ["5000 scans", { marker: 0xc2, scans: Array(5000).fill(dcScan) }, /more than 100 scans/],
  ["20000 comments", { tables: Array(20000).fill(segment(0xfe)) }, /more than 10000 segments/],
  [
    "restart marker 1 in place of 0",
    { width: 16, scans: [segment(0xdd, 0, 1), scan(0, 63, 0, Buffer.of(0, 0xff, 0xd1, 0))] },
    /restart marker/,
  ],
]) {
  test(`a file with ${description} is refused`, () => {
    assert.throws(() => reduceJPEG(makeFlat(parts), 480), { name: "JPEGerror", message });
    assert.throws(() => makeUpright(makeFlat(parts)), { name: "JPEGerror", message });
  });
}

test("16384 x 12288 pixels are within the limit", () => {
  const [width, height] = [16384, 12288];
  const huge = makeFlat({ width, height, scans: [scan(0, 63, 0, Buffer.alloc((width * height) / 64))] });
  const { frame } = parseJPEG(reduceJPEG(huge, 480));
  assert.deepEqual([frame.width, frame.height], [360, 480]);
});

test("stray bytes after the last block are ignored for a thumbnail, but the file is not rewritten", () => {
  const stray = makeFlat({ scans: [scan(0, 63, 0, Buffer.of(0, 1, 2, 3))] });
  assert.deepEqual(reduceJPEG(stray, 480), reduceJPEG(makeFlat({}), 480));
  assert.throws(() => makeUpright(stray), { name: "JPEGerror", message: /more image data/ });
});

test("a file cut at any byte before its end marker is refused", () => {
  const whole = makeQuadrantJPEG(32, 32, 6);
  for (let length = 0; length < whole.length - 2; length++) {
    assert.throws(() => makeUpright(whole.subarray(0, length)), JPEGerror);
    assert.throws(() => reduceJPEG(whole.subarray(0, length), 16), JPEGerror);
  }
});

for (const missing of [1, 2]) {
  test(`a file that lacks ${missing} of the two bytes of its end marker is reduced and turned like the whole one`, () => {
    const whole = makeQuadrantJPEG(32, 32, 6);
    assert.deepEqual(reduceJPEG(whole.subarray(0, -missing), 16), reduceJPEG(whole, 16));
    assert.deepEqual(makeUpright(whole.subarray(0, -missing)), makeUpright(whole));
  });
}

test("a maker's data in place of the end marker does not keep a file from being reduced", () => {
  const whole = makeQuadrantJPEG(32, 32, 6);
  const panorama = Buffer.concat([whole.subarray(0, -2), Buffer.from("\0\0Panorama\xff\xc4\x7f\0SEFT", "latin1")]);
  assert.deepEqual(reduceJPEG(panorama, 16), reduceJPEG(whole, 16));
});

test("a progressive file may lack its end marker, but not its last scan as well", needs("cjpeg"), () => {
  const whole = withSegments(cjpeg("-progressive", 48, 32), exifSegment(6));
  assert.deepEqual(makeUpright(whole.subarray(0, -2)), makeUpright(whole));
  assert.throws(() => makeUpright(whole.subarray(0, whole.lastIndexOf(Buffer.of(0xff, 0xc4)))), /ends before/);
});

function assertResultOrRefusal(files) {
  const property = fc.property(files, fc.integer({ min: 1, max: 64 }), (file, side) => {
    for (const operation of [() => makeUpright(file)?.jpeg, () => reduceJPEG(file, side)]) {
      let result = null;
      try {
        result = operation();
      } catch (error) {
        assert.ok(error instanceof JPEGerror, error);
      }
      if (result) assert.doesNotThrow(() => reduceJPEG(result, 8), "what is written can be read");
    }
  });
  fc.assert(property, { seed: 81, numRuns: 400 });
}

test("a corrupted baseline file gives a sound result or a JPEGerror", () => {
  assertResultOrRefusal(corruptions(makePhoto({ width: 48, height: 32, orientation: 6 })));
});

test("a corrupted progressive file with restarts gives a sound result or a JPEGerror", needs("cjpeg"), () => {
  assertResultOrRefusal(corruptions(withSegments(cjpeg("-progressive -restart 1", 43, 35), exifSegment(7))));
});

test("cut and corrupted Exif gives a sound result or a JPEGerror", needs("exiftool"), () => {
  const tags = "-ExifImageWidth=16 -ExifImageHeight=16 -EXIF:XResolution=1 -EXIF:YResolution=2 -IFD1:Make=x -";
  const { metadata } = parseJPEG(run("exiftool", tags, makeQuadrantJPEG(16, 16, 6)));
  const { marker, body } = metadata.find((each) => each.marker === 0xe1);
  const bodies = fc.oneof(
    corruptions(body),
    fc.nat(body.length).map((length) => body.subarray(0, length)),
  );
  assertResultOrRefusal(bodies.map((each) => withSegments(makeFlat({}), { marker, body: each })));
});
