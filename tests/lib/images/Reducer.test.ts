import assert from "node:assert/strict";
import { existsSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
// A worker thread cannot load TypeScript.
import { Reducer } from "../../../dist/lib/images/Reducer.js";
import { reducedPaths } from "../../../lib/images/reducedPaths.js";
import { eventually } from "../../support/daemon.js";
import { makeFolder } from "../../support/folders.js";
import { SILENT } from "../../support/inventory.js";
import { COLOURS, makeQuadrantJPEG, readQuadrants, UPRIGHT_QUADRANTS } from "../../support/jpeg.js";
import { makeQuadrantPNG } from "../png/fixtures.js";

const photo = makeQuadrantJPEG(960, 640);

test("the worker starts for a.jpg, exits when idle, and starts again for b.jpg", async () => {
  const folder = makeFolder({ "a.jpg": photo, "b.jpg": photo });
  const reducer = new Reducer(join(folder, "cache"), SILENT, 0.05);
  const threads = () => process.report.getReport().workers.length;
  const before = threads();
  for (const name of ["a.jpg", "b.jpg"]) {
    const reducing = reducer.reduce(name, join(folder, name), "thumbnail");
    await eventually(() => assert.ok(reducer.isWorkerRunning));
    assert.equal(readQuadrants(await reducing).width, 480);
    await eventually(() => assert.deepEqual([reducer.isWorkerRunning, threads()], [false, before]));
  }
});

test("a cache folder that cannot be made costs a warning, not the thumbnail", async () => {
  const folder = makeFolder({ "a.jpg": photo, cache: "a file" });
  const warnings = [];
  const reducer = new Reducer(join(folder, "cache"), { ...SILENT, warn: (text) => warnings.push(text) });
  assert.equal(readQuadrants(await reducer.reduce("a.jpg", join(folder, "a.jpg"), "thumbnail")).width, 480);
  assert.match(warnings.join(), /cannot keep a reduced photo/);
});

function setUp(files, log = SILENT) {
  const folder = makeFolder(files);
  const cache = join(folder, "cache");
  return { cache, reducer: new Reducer(cache, log), photo: (name) => [name, join(folder, name)] };
}

const turnClockwise = ([topLeft, topRight, bottomLeft, bottomRight]) => [bottomLeft, topLeft, bottomRight, topRight];

test("a PNG, and a JPEG in each orientation, take 0 to 3 further turns clockwise", async () => {
  const files = { png: makeQuadrantPNG(64, 32, Object.values(COLOURS)) };
  for (let orientation = 1; orientation <= 8; orientation++) files[orientation] = makeQuadrantJPEG(64, 32, orientation);
  const { reducer, photo } = setUp(files);
  for (const name of Object.keys(files)) {
    for (let turns = 0, quadrants = UPRIGHT_QUADRANTS; turns < 4; turns++, quadrants = turnClockwise(quadrants)) {
      const [width, height] = turns % 2 ? [32, 64] : [64, 32];
      const found = readQuadrants(await reducer.reduce(...photo(name), "thumbnail", turns));
      assert.deepEqual(found, { width, height, quadrants }, `${name}, ${turns} turns`);
    }
  }
  await assert.rejects(reducer.reduce(...photo("png"), "thumbnail", 4), RangeError);
});

test("preparing a.jpg in each turn makes just the copies that reducedPaths lists", async () => {
  const { reducer, cache, photo: at } = setUp({ "a.jpg": photo });
  for (const turns of [0, 1, 2, 3]) assert.equal(await reducer.prepare(...at("a.jpg"), turns), undefined);
  const listed = reducedPaths(cache, "a.jpg");
  await eventually(() => assert.deepEqual([listed.every(existsSync), readdirSync(cache).length], [true, 12]));
});

test("a preview of under 500 bytes comes with the thumbnail, and goes when the photo changes", async () => {
  const { reducer, photo: at } = setUp({ "a.jpg": photo });
  const kept = () => reducer.cachedPreview("a.jpg", statSync(at("a.jpg")[1], { bigint: true }));
  assert.equal(kept(), undefined);
  await reducer.reduce(...at("a.jpg"), "thumbnail");
  const [lead, data] = kept().split(",");
  const preview = Buffer.from(data, "base64");
  assert.deepEqual([lead, preview.length < 500], ["data:image/jpeg;base64", true]);
  const { width, height, quadrants } = readQuadrants(preview);
  assert.deepEqual([width, height, quadrants.slice(0, 2)], [16, 11, ["red", "green"]]);
  writeFileSync(at("a.jpg")[1], photo);
  assert.equal(kept(), undefined);
});

test("thumbnails that a page asks for overtake 12 photos that are being prepared", async () => {
  const names = Array.from({ length: 12 }, (_, number) => `${number}.jpg`);
  const { reducer, photo: at } = setUp(Object.fromEntries([...names, "old.jpg"].map((name) => [name, photo])));
  let prepared = 0;
  const preparing = names.map((name) => reducer.prepare(...at(name)).then(() => prepared++));
  await Promise.race(preparing);
  await Promise.all(["old.jpg", "11.jpg"].map((name) => reducer.reduce(...at(name), "thumbnail")));
  assert.ok(prepared < 8, `${prepared} came first`);
  await Promise.all(preparing);
});

test("half a PNG, a text and a missing file each give the uploader a reason, and the PNG is tried once", async () => {
  const warnings = [];
  const files = { "a.png": makeQuadrantPNG(64, 32, Object.values(COLOURS)).subarray(0, 70), "b.jpg": "text" };
  const { reducer, photo: at } = setUp(files, { ...SILENT, warn: (text) => warnings.push(text) });
  assert.equal(await reducer.prepare(...at("a.png")), "The PNG is damaged: the image data ends too early.");
  assert.equal(await reducer.reduce(...at("a.png"), "screen", 1), undefined);
  assert.equal(warnings.length, 1);
  assert.match(await reducer.prepare(...at("b.jpg")), /not a JPEG, PNG/);
  assert.match(await reducer.prepare(...at("c.jpg")), /cannot be read/);
});
