import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { test } from "node:test";
import { openSignedIn } from "../support/browser.js";
import { eventually, OIL2D, oil2d, PASSWORDS, run, serve, startSite } from "../support/daemon.js";
import { makeFolder } from "../support/folders.js";
import { undoLatest } from "../support/history.js";
import { boxPage, boxPath, createBox, fetchBox, IMAGES } from "../support/inventory.js";
import { makePhoto, makeQuadrantJPEG } from "../support/jpeg.js";
import { needs } from "../support/programs.js";
import { assertStatus } from "../support/web.js";

const WIDE = makeQuadrantJPEG(64, 32);
const photosOf = async (site) => (await fetchBox(site, "1")).photos;
const sizeOf = (image) =>
  image.evaluate(async (element) => element.decode().then(() => [element.naturalWidth, element.naturalHeight]));

test(
  "a photo is turned, moved later and made the cover, and an undo puts the order back",
  needs("chromium"),
  async (t) => {
    const site = await startSite(t);
    await createBox(site, { boxId: "1" }, ...["a", "b", "c"].map((caption) => [caption, WIDE]));
    const order = async () => (await photosOf(site)).map(({ description }) => description).join("");
    const page = await openSignedIn(t, site, boxPage("1"));
    await page.getByLabel("Edit photo 2").click();
    await page.getByRole("button", { name: "Turn left" }).click();
    await page.locator(".single img[src*='turn=270']").waitFor();
    await page.getByRole("button", { name: "Later" }).click();
    await page.getByText("Photo 3 of 3").waitFor();
    await page.getByRole("button", { name: "Make cover" }).click();
    await page.locator(".gallery").waitFor();
    assert.equal(await order(), "bac");
    await page.goto("/cgi-bin/listBoxes");
    assert.deepEqual(await sizeOf(page.locator(".cover img")), [32, 64]);
    await undoLatest(site);
    assert.equal(await order(), "acb");
  },
);

test("a pasted and a dropped picture are uploaded", needs("chromium"), async (t) => {
  const site = await startSite(t);
  await createBox(site, { boxId: "1" });
  const page = await openSignedIn(t, site, "/scannerForm.html?boxId=1");
  await page.locator(".js").waitFor();
  await page.evaluate(
    (bytes) => {
      const data = new DataTransfer();
      data.items.add(new File([new Uint8Array(bytes)], "image.jpg"));
      document.body.dispatchEvent(
        new ClipboardEvent("paste", { clipboardData: data, bubbles: true, cancelable: true }),
      );
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer: data, bubbles: true, cancelable: true }));
    },
    [...WIDE],
  );
  await page.getByRole("button", { name: "Upload" }).click();
  await page.getByText("2 photos saved").waitFor();
});

test(
  "a slow upload offers smaller photos, which are sent upright in its place, and the choice is remembered",
  needs("chromium"),
  async (t) => {
    const site = await startSite(t);
    await createBox(site, { boxId: "1" });
    const page = await openSignedIn(t, site, "/scannerForm.html?boxId=1");
    const buffer = makePhoto({ orientation: 6 });
    const network = await page.context().newCDPSession(page);
    const limit = (uploadThroughput) =>
      network.send("Network.emulateNetworkConditions", {
        offline: false,
        latency: 0,
        downloadThroughput: -1,
        uploadThroughput,
      });
    await limit(30_000);
    await page.getByLabel("Choose photos").setInputFiles({ name: "a.jpg", mimeType: "image/jpeg", buffer });
    await page.getByRole("button", { name: "Upload" }).click();
    await page.getByText("The connection is slow").waitFor();
    // On a link that is fast again, the first attempt could still get through before it is given up.
    const second = page.waitForRequest((request) => request.method() === "POST");
    await page.getByLabel("Send smaller photos").check();
    await second;
    await limit(-1);
    await page.getByText("1 photo saved").waitFor();
    const [{ name, url }] = await photosOf(site);
    assert.ok(statSync(site.path(`${IMAGES}/${name}`)).size < buffer.length / 2);
    await page.reload();
    await eventually(async () => assert.ok(await page.getByLabel("Send smaller photos").isChecked()));
    await page.goto(url);
    assert.deepEqual(await sizeOf(page.locator("img")), [1536, 2048]);
  },
);

test(
  "a HEIC photo shows in the gallery, and without a converter the form, the API and check name the package",
  needs("chromium", "convert", "heif-enc", "vips"),
  async (t) => {
    const cwd = makeFolder();
    await run("convert", ["-size", "128x64", "gradient:", "PNG24:a.png"], { cwd });
    await run("heif-enc", ["a.png", "-o", "a.heic"], { cwd });
    const body = (await run("cat", ["a.heic"], { cwd })).bytes;
    const bare = await serve(t, makeFolder({ "etc/passwords": PASSWORDS }), { env: { PATH: "/nowhere" } });
    await createBox(bare, { boxId: "1" });
    assert.match(
      (await bare.send("POST", `${boxPath("1")}/photos`, { body })).json().photos[0].warning,
      /libvips-tools/,
    );
    await assertStatus(bare.get("/scannerForm.html?boxId=1"), 200, /without a thumbnail.*libvips-tools/s);
    assert.match(
      (await run(process.execPath, [OIL2D, "check"], { cwd: bare.folder, env: { PATH: "/nowhere" } })).stdout,
      /HEIC.*libvips-tools/,
    );
    await bare.stop();
    assert.equal((await oil2d(bare.folder, ["check"])).status, 0);
    const page = await openSignedIn(t, await serve(t, bare.folder), boxPage("1"));
    assert.deepEqual(await sizeOf(page.locator(".gallery img")), [128, 64]);
  },
);

test("a page holds a photo's preview, but not for a visitor to whom the photos are closed", async (t) => {
  for (const [profile, isShown] of [
    ["", true],
    ["SECTION protect /inventoryImages/\npasswords etc/photos", false],
  ]) {
    const site = await startSite(t, { "etc/oil2d.conf": profile, "etc/photos": "other other-pw" });
    await createBox(site, { boxId: "1" }, ["", WIDE]);
    const { text } = await site.get("/scannerForm.html?boxId=1");
    assert.equal(text.includes("data:image/jpeg"), isShown);
    if (!isShown) continue;
    const [, path] = /<img src="([^"]+480px[^"]+)"/.exec(text);
    assert.match((await site.get(path)).headers["cache-control"], /private.*immutable/);
    assert.doesNotMatch((await site.get(`${path}x`)).headers["cache-control"], /immutable/);
  }
});
