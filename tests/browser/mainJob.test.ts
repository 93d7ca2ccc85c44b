import assert from "node:assert/strict";
import { test } from "node:test";
import { HOST, openPage, openSignedIn, scan, signIn } from "../support/browser.js";
import { eventually, serve, startSite } from "../support/daemon.js";
import { makeFolder } from "../support/folders.js";
import { makeQuadrantJPEG } from "../support/jpeg.js";
import { needs } from "../support/programs.js";

const photo = (orientation = 1) => ({
  name: "image.jpg",
  mimeType: "image/jpeg",
  buffer: makeQuadrantJPEG(96, 64, orientation),
});
const BOX = { "var/boxData/boxDescription.tsv": "BoxId\tDescription\n7\tLamps\n" };
const captionsOf = async (site, id) =>
  (await site.get(`/api/boxes/${id}`)).json().photos.map(({ description }) => description);

test(
  "on a phone, in an empty folder: sign in, describe, photograph, find, and scan a box",
  needs("chromium", "zbarimg"),
  async (t) => {
    const site = await serve(t, makeFolder());
    const [, password] = /^admin (\S+)/m.exec(site.read("etc/passwords"));
    const page = await openPage(t, site);
    await page.goto("/");
    assert.equal(await page.evaluate("isSecureContext"), false);
    await signIn(page, "admin", password);

    await page.getByRole("link", { name: "Describe your first box" }).click();
    assert.equal(await page.getByLabel("Box id").inputValue(), "1");
    await page.getByLabel("Box id").fill("Küche & Co/1");
    await page.getByLabel("Contents").fill("Pots");
    await page.getByLabel("Description").fill("The <b>kettle</b>");
    await page.getByLabel("Heavy", { exact: true }).check();
    await page.getByRole("button", { name: "Save and add photos" }).click();

    await page.getByLabel("Take a photo").setInputFiles(photo(6));
    await page.getByLabel("Caption").fill("Top layer");
    await page.getByRole("button", { name: "Upload" }).click();
    await page.getByText("1 photo saved").waitFor();
    await page.getByLabel("Choose photos").setInputFiles([photo(3), photo(8)]);
    await page.getByRole("link", { name: "Done" }).click();
    await page.waitForURL("**/describeBox.html");
    assert.equal(await page.getByLabel("Box id").inputValue(), "Küche & Co/2");
    assert.equal(await page.getByLabel("Description").inputValue(), "");
    assert.equal(await page.locator("#earlier-contentType option").getAttribute("value"), "Pots");

    await page.getByRole("link", { name: "Box inventory" }).click();
    await page.getByLabel("Search").fill("kettle");
    await page.locator("mark").waitFor();
    await page.getByRole("link", { name: "Küche & Co/1 Pots" }).click();
    const code = page.getByRole("img", { name: /^QR code/ });
    await code.evaluate((image) => image.decode());
    const codes = await scan(await code.screenshot());
    assert.deepEqual(codes, [`http://${HOST}:${site.port}/cgi-bin/displayInventory?boxId=K%C3%BCche%20%26%20Co%2F1`]);

    const years = await openPage(t, site);
    await years.goto(codes[0]);
    await signIn(years, "admin", password);
    await years.getByText("The <b>kettle</b>").waitFor();
    assert.deepEqual(await years.locator("figcaption span").allTextContents(), ["Top layer", "", ""]);
    const sizes = () =>
      years
        .locator(".gallery img")
        .evaluateAll((images) => images.map((image) => [image.naturalWidth, image.naturalHeight]));
    await eventually(async () => assert.deepEqual(await sizes(), Array(3).fill([96, 64])));
  },
);

test("with JavaScript switched off, both forms work", needs("chromium"), async (t) => {
  const site = await startSite(t);
  const page = await openSignedIn(t, site, "/describeBox.html", { javaScriptEnabled: false });
  await page.getByLabel("Description").fill("Lamps");
  await page.getByRole("button", { name: "Save and add photos" }).click();
  await page.getByLabel("Choose photos").setInputFiles([photo(), photo()]);
  await page.getByLabel("Caption").fill("Shades");
  await page.getByRole("button", { name: "Upload" }).click();
  await page.getByText("2 photos saved").waitFor();
  await page.getByRole("link", { name: "Done" }).click();
  assert.equal(await page.getByLabel("Box id").inputValue(), "2");
  assert.deepEqual(await captionsOf(site, 1), ["Shades", "Shades"]);
});

test(
  "the scanner form has one control for the camera and one for the gallery, each large enough for a thumb",
  needs("chromium"),
  async (t) => {
    const page = await openSignedIn(t, await startSite(t, BOX), "/scannerForm.html?boxId=7");
    assert.equal(await page.getByLabel("Take a photo").getAttribute("capture"), "environment");
    assert.equal(await page.getByLabel("Choose photos").getAttribute("capture"), null);
    for (const control of await page.locator("main input:not([type=hidden]), .action-bar > *").all()) {
      assert.ok((await control.boundingBox()).height >= 44);
    }
  },
);

test("typed text and a chosen photo survive a reload, and a saved form starts empty", needs("chromium"), async (t) => {
  const site = await startSite(t);
  const page = await openSignedIn(t, site, "/describeBox.html");
  await page.getByLabel("Description").fill("Lamps");
  await page.getByLabel("Light").check();
  await page.getByLabel("Fragile").check();
  await page.reload();
  assert.equal(await page.getByLabel("Description").inputValue(), "Lamps");
  assert.ok((await page.getByLabel("Light").isChecked()) && (await page.getByLabel("Fragile").isChecked()));
  await page.getByRole("button", { name: "Save and add photos" }).click();

  await page.getByLabel("Take a photo").setInputFiles(photo());
  await page.getByLabel("Caption").fill("Shades");
  await page.getByText("Ready to upload").waitFor();
  await eventually(async () =>
    assert.equal(
      await page.evaluate('import("/oil2d/outbox.js").then((box) => box.keptFor("1")).then((all) => all.length)'),
      1,
    ),
  );
  await page.reload();
  await page.getByText("Ready to upload").waitFor();
  await page.getByRole("link", { name: "Done" }).click();
  await page.waitForURL("**/describeBox.html");
  assert.deepEqual(await captionsOf(site, 1), ["Shades"]);
  assert.equal(await page.getByLabel("Description").inputValue(), "");
});

test("a failed upload keeps its preview, holds up Done, and is stored by Retry", needs("chromium"), async (t) => {
  const site = await startSite(t, BOX);
  const page = await openSignedIn(t, site, "/scannerForm.html?boxId=7");
  await page.route("**/saveInventoryPhoto", (route) => route.abort());
  await page.getByLabel("Take a photo").setInputFiles(photo());
  assert.ok(await page.getByRole("progressbar").isVisible());
  await page.getByLabel("Caption").fill("Shades");
  await page.getByRole("link", { name: "Done" }).click();
  await page.getByText("The server cannot be reached").waitFor();
  assert.match(page.url(), /scannerForm/);
  assert.equal(await page.locator("#uploads img").evaluate((image) => image.naturalWidth), 96);

  await page.unrouteAll();
  await page.getByRole("button", { name: "Retry" }).click();
  await page.getByText("1 photo saved").waitFor();
  assert.deepEqual(await captionsOf(site, 7), ["Shades"]);
});

test("reaching for the next photo sends the last one", needs("chromium"), async (t) => {
  const page = await openSignedIn(t, await startSite(t, BOX), "/scannerForm.html?boxId=7");
  for (let taken = 0; taken < 2; taken++) {
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.getByLabel("Take a photo").tap()]);
    await chooser.setFiles(photo());
  }
  await page.getByText("1 photo saved").waitFor();
  assert.equal(await page.getByText("Ready to upload").count(), 1);
});

test("a text file and an oversized photo are each refused with the reason", needs("chromium"), async (t) => {
  const site = await startSite(t, { ...BOX, "etc/oil2d.conf": "maxPhotoSize 50kB" });
  const page = await openSignedIn(t, site, "/scannerForm.html?boxId=7");
  const large = { ...photo(), buffer: Buffer.concat([photo().buffer, Buffer.alloc(60_000)]) };
  await page.getByLabel("Choose photos").setInputFiles([{ ...photo(), buffer: Buffer.from("shopping list") }, large]);
  await page.getByRole("button", { name: "Upload" }).click();
  await page.getByText("larger than the limit of 50 kB").waitFor();
  await page.getByText('"image.jpg" is not a JPEG').waitFor();
  assert.deepEqual(await captionsOf(site, 7), []);
});

test(
  "when two people use the id 1, the second keeps the text and saves under the next id",
  needs("chromium"),
  async (t) => {
    const site = await startSite(t);
    const page = await openSignedIn(t, site, "/describeBox.html");
    await page.getByLabel("Description").fill("Shoes");
    await site.post("/cgi-bin/setBoxInfo", { boxId: "1", description: "Books" });
    await page.getByRole("button", { name: "Save and add photos" }).click();
    assert.match(await page.getByRole("alert").textContent(), /There is a box "1" already.*Books/s);
    assert.equal(await page.getByLabel("Description").inputValue(), "Shoes");
    await page.getByRole("button", { name: "Save as box 2" }).click();
    await page.waitForURL("**/scannerForm.html?boxId=2");
    assert.deepEqual(
      (await site.get("/api/boxes")).json().boxes.map(({ description }) => description),
      ["Books", "Shoes"],
    );
  },
);

test(
  "a HEIC photo, which Chromium cannot show, is a download tile with or without JavaScript",
  needs("chromium"),
  async (t) => {
    const site = await startSite(t, BOX);
    await site.upload([
      ["boxId", "7"],
      ["photo", { data: Buffer.from("\0\0\0\x18ftypheic\0\0\0\0mif1heic", "latin1") }],
    ]);
    for (const javaScriptEnabled of [true, false]) {
      const page = await openSignedIn(t, site, "/cgi-bin/displayBox?boxId=7", { javaScriptEnabled });
      const [download] = await Promise.all([page.waitForEvent("download"), page.locator(".photo").click()]);
      assert.match(download.suggestedFilename(), /\.heic$/);
      assert.match(await page.locator(".photo img").evaluate((image) => image.currentSrc), /download\.svg$/);
    }
  },
);
