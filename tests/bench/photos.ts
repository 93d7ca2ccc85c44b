import assert from "node:assert/strict";
import { copyFileSync, rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { oil2d, run } from "../support/daemon.js";
import { boxPage, createBox } from "../support/inventory.js";
import { makePhoto } from "../support/jpeg.js";
import { alternate, judge, longestWaitDuring, millisecondsOf, report } from "./measure.js";
import { startOil2d } from "./servers.js";

export const programs = ["convert", "jpegtran"];

export async function measure(scope) {
  const photo = makePhoto({ orientation: 6 });
  const names = Array.from({ length: 20 }, (_, at) => `${at}.jpg`);
  const files = {
    "photo.jpg": photo,
    "var/boxData/boxDescription.tsv": "BoxId\n1\n",
    "var/boxData/boxImages.tsv": `BoxId\tFileName\n${names.map((name) => `1\t${name}\n`).join("")}`,
    ...Object.fromEntries(names.map((name) => [`var/inventoryImages/${name}`, photo])),
  };
  const site = await startOil2d(scope, files, { pinned: false });
  const succeeding = (start) => () => millisecondsOf(async () => assert.equal((await start()).status, 0));
  const command = (program, ...args) => succeeding(() => run(program, args, { cwd: site.folder }));
  const clearCache = () => rmSync(site.path("var/cache"), { recursive: true, force: true });
  const fetchNewThumbnail = () => {
    clearCache();
    return millisecondsOf(async () => assert.equal((await site.get("/inventoryImages/480px/0.jpg")).status, 200));
  };
  let uploads = 0;
  const viewNewPhoto = async () => {
    const boxId = `new-${uploads++}`;
    await createBox(site, { boxId }, ["", photo]);
    await sleep(1000);
    const [, path] = /<img src="([^"]+\/480px\/[^"]+)"/.exec((await site.get(boxPage(boxId))).text);
    return millisecondsOf(async () => assert.equal((await site.get(path)).status, 200));
  };

  const first = await fetchNewThumbnail();
  const thumbnail = await alternate({
    oil2d: fetchNewThumbnail,
    "convert -thumbnail": command("convert", "photo.jpg", "-auto-orient", "-thumbnail", "480x480", "small.jpg"),
  });
  report("Thumbnail of a 12-megapixel photo, ms", { ...thumbnail, "oil2d, starting its worker": first });
  judge("× convert", thumbnail.oil2d / thumbnail["convert -thumbnail"], { most: 0.5 });

  const views = await alternate({
    "a second after its upload": viewNewPhoto,
    "copied into the folder": fetchNewThumbnail,
  });
  report("The first request for a thumbnail, ms", views);
  judge("uploaded × copied", views["a second after its upload"] / views["copied into the folder"], { most: 0.1 });

  const turn = succeeding(() => oil2d(site.folder, ["fixRotation", "turned.jpg"]));
  const rotation = await alternate({
    "oil2d fixRotation"() {
      copyFileSync(site.path("photo.jpg"), site.path("turned.jpg"));
      return turn();
    },
    jpegtran: command("jpegtran", "-copy", "all", "-rotate", "90", "-trim", "-outfile", "peer.jpg", "photo.jpg"),
  });
  report("Rotation of the same photo, whole commands, ms", rotation);
  judge("× jpegtran", rotation["oil2d fixRotation"] / rotation.jpegtran, { most: 3 });

  clearCache();
  const page = await site.get("/cgi-bin/displayBox?boxId=1");
  const parts = [...page.text.matchAll(/(?:src|stylesheet" href)="(\/[^"]+)"/g)]
    .map(([, url]) => url)
    .concat("/oil2d/page.js", "/oil2d/drafts.js");
  let bytes = page.body.length;
  const loadAll = async () => {
    for (const { body } of await Promise.all(parts.map((url) => site.get(url)))) bytes += body.length;
  };
  const wait = await longestWaitDuring(loadAll, () => site.get("/oil2d/icon.svg"));
  report("A box page with 20 such photos, none reduced yet", {
    "files fetched": 1 + parts.length,
    "longest wait of others meanwhile, ms": wait,
  });
  judge("MB, uncompressed", bytes / 1e6, { most: 1 });
}
