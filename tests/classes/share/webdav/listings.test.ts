import assert from "node:assert/strict";
import { utimesSync, writeFileSync } from "node:fs";
import { after, test } from "node:test";
import { startSite } from "../../../support/daemon.js";
import { makeLinks } from "../../../support/web.js";
import { davClient, set } from "../../../support/webdav.js";

const site = await startSite({ after }, { "var/files/list/a": "a" });
const dav = davClient(site);

test("a folder that is listed again shows each change at once: an edit that keeps size and time, a lock, a property", async () => {
  const list = async (options) => (await dav.find("/files/list/", "1", options))["/files/list/a"];
  utimesSync(site.path("var/files/list/a"), 1e9, 1e9);
  const first = await list();
  assert.deepEqual(await list(), first);
  // Only a reply that was kept knows its length beforehand.
  assert.ok((await site.send("PROPFIND", "/files/list/", { headers: { depth: "1" } })).headers["content-length"]);
  assert.deepEqual(Object.keys(await list({ body: '<propfind xmlns="DAV:"><prop><getetag/></prop></propfind>' })), [
    "getetag",
  ]);
  writeFileSync(site.path("var/files/list/a"), "b");
  utimesSync(site.path("var/files/list/a"), 1e9, 1e9);
  assert.notEqual((await list()).getetag.text, first.getetag.text);
  writeFileSync(site.path("var/files/list/new"), "");
  assert.ok("/files/list/new" in (await dav.find("/files/list/", "1")));
  for (const colour of ["red", "tan"]) {
    await dav.patch("/files/list/a", set(`<z:colour>${colour}</z:colour>`));
    assert.equal((await list()).colour.text, colour);
  }
  const { token } = await dav.lock("/files/list/a");
  assert.equal((await list()).lockdiscovery.element.children.length, 1);
  await site.send("UNLOCK", "/files/list/a", { headers: { "lock-token": token } });
  assert.equal((await list()).lockdiscovery.element.children.length, 0);
});

for (const count of [1, 101]) {
  test(`a kept listing of ${count} files with properties shows a change to one, and one to the folder's own`, async () => {
    const folder = `/files/with-${count}/`;
    await site.send("MKCOL", folder);
    for (let at = 0; at < count; at++) {
      writeFileSync(site.path(`var${folder}${at}`), "");
      await dav.patch(folder + at, set("<z:colour>red</z:colour>"));
    }
    for (const path of [`${folder}0`, folder]) {
      for (const colour of ["tan", "sky"]) {
        await dav.patch(path, set(`<z:colour>${colour}</z:colour>`));
        assert.equal((await dav.find(folder, "1"))[path].colour.text, colour);
      }
    }
  });
}

test("a write to another folder leaves a listing kept", async () => {
  const isKept = async () =>
    "content-length" in (await site.send("PROPFIND", "/files/list/", { headers: { depth: "1" } })).headers;
  await site.put("/files/list/b", "b");
  assert.equal(await isKept(), false);
  await site.put("/files/elsewhere", "");
  assert.equal(await isKept(), true);
});

test("a listing that one user has fetched shows another no more than that user may see", async (t) => {
  const own = await startSite(t, {
    "etc/oil2d.conf": "SECTION protect /files/club/\npasswords etc/club",
    "etc/passwords": "admin admin-pw PROPFIND\nann ann-pw PROPFIND",
    "etc/club": "admin admin-pw PROPFIND",
    "var/files/club/a": "a",
    "var/files/open/b": "b",
  });
  makeLinks(own.folder, { "var/files/open/link": "../club/a" });
  const names = async (path, user) => Object.keys(await davClient(own).find(path, "1", { user })).sort();
  for (const [path, closed] of [
    ["/files/", "/files/club/"],
    ["/files/open/", "/files/open/link"],
  ]) {
    assert.ok((await names(path, "admin")).includes(closed));
    assert.ok(!(await names(path, "ann")).includes(closed));
  }
});
