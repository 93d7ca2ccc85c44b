import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { TANGLED } from "../lib/images/tangled.js";
import { makeFlat, oneCodeTable, scan, segment, thinScans } from "../lib/jpeg/flat.js";
import { FALSE_BLOCKS, ringWith } from "../lib/log/falseBlocks.js";
import { oil2d } from "../support/daemon.js";
import { listFiles, makeFolder } from "../support/folders.js";
import { boxPath, createBox, IMAGES } from "../support/inventory.js";
import { makePhoto } from "../support/jpeg.js";
import { assertStatus } from "../support/web.js";
import { alternate, judge, millisecondsOf, report } from "./measure.js";
import { startOil2d } from "./servers.js";

export const programs = [];

const BYTES = 200_000;

const square = (side, parts) => makeFlat({ width: side, height: side, ...parts });
const COMMENTS = [oneCodeTable(0x00), oneCodeTable(0x10), ...Array(BYTES / 4).fill(segment(0xfe))];

/** A first scan and ten refinements of every coefficient, in which 15 zero bits pass over 16,384 blocks. */
const REFINED = {
  marker: 0xc2,
  tables: [oneCodeTable(0x00), segment(0xc4, 0x10, 1, ...Buffer.alloc(15), 0xe0)],
  scans: [
    scan(0, 0, 0, Buffer.alloc(BYTES)),
    ...Array.from({ length: 11 }, (_, at) => scan(1, 63, (at && (11 - at) << 4) | (10 - at), Buffer.alloc(70))),
  ],
};

/** Each with the reason for which it gets no thumbnail, if it gets none. */
const JPEGS = [
  ["an ordinary photo", makePhoto({ width: 960, height: 720 })],
  ["49 megapixels", square(7000, { scans: [scan(0, 63, 0, Buffer.alloc(BYTES))] }), /too many/],
  ["36 megapixels in 64 scans", square(6000, { marker: 0xc2, scans: thinScans(64, BYTES) }), /too many/],
  ["50,000 comments", makeFlat({ tables: COMMENTS }), /10000 segments/],
  ["38 megapixels in 12 scans", square(6160, REFINED)],
];

/** Files of 200 kB that are made to keep their readers busy, each beside an ordinary one. */
export async function measure(scope) {
  const upload = (body, check) => async () => {
    const site = await startOil2d(scope, {}, { pinned: false });
    await createBox(site, { boxId: "1" });
    const milliseconds = await millisecondsOf(async () => {
      assert.equal((await site.send("POST", `${boxPath("1")}/photos`, { body })).status, 201);
      // The form waits for the thumbnail, or for the reason why there is none.
      check((await assertStatus(site.get("/scannerForm.html?boxId=1"), 200)).text, site);
    });
    await site.stop();
    return milliseconds;
  };
  const gives = (reason) => (page) =>
    reason ? assert.match(page, reason) : assert.doesNotMatch(page, /without a thumbnail/);
  const hasChanged = (body) => (_, site) => {
    const [name] = listFiles(site.path(IMAGES));
    assert.ok(!readFileSync(site.path(`${IMAGES}/${name}`)).equals(body));
  };
  const photos = await alternate(
    Object.fromEntries([
      ...JPEGS.map(([name, body, reason]) => [`jpg: ${name}`, upload(body, gives(reason))]),
      ...Object.entries(TANGLED).map(([name, [type, make]]) => [
        `${type}: ${name}`,
        upload(make(), hasChanged(make())),
      ]),
    ]),
  );
  report("A photo of 200 kB in a fresh daemon, from upload to thumbnail or refusal, ms", photos);
  const [ordinary, ...odd] = Object.values(photos);
  judge("the slowest × the ordinary one", Math.max(...odd) / ordinary, { most: 5 });

  const print = (bytes) => {
    const folder = makeFolder({ "a.ring": bytes });
    return () => millisecondsOf(async () => assert.equal((await oil2d(folder, ["log", "a.ring"])).stdout, "sound\n"));
  };
  const { sound, ...damaged } = await alternate({
    sound: print(ringWith("sound\n")),
    ...Object.fromEntries(Object.entries(FALSE_BLOCKS).map(([name, make]) => [name, print(make())])),
  });
  const slowest = Math.max(...Object.values(damaged));
  report("oil2d log of a ring of 200 kB, whole command, ms", { sound, "the slowest with false blocks": slowest });
  judge("× the sound one", slowest / sound, { most: 2 });
}
