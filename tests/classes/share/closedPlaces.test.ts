import assert from "node:assert/strict";
import { renameSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import { URLfileLoader, URLprotectedFile } from "../../../classes/index.js";
import { URLshare } from "../../../classes/share/URLshare.js";
import { WebDAVshare } from "../../../classes/share/webdav/WebDAVshare.js";
import { WebDAVstate } from "../../../classes/share/webdav/WebDAVstate.js";
import { scratchPath } from "../../../lib/files/scratch.js";
import { listFiles, makeFolder, writeFiles } from "../../support/folders.js";
import { assertStatus, makeLinks, startInProcess } from "../../support/web.js";

/** A share in which closed/ admits nobody. */
async function open(t) {
  const web = await startInProcess(t);
  const folder = makeFolder({ "closed/a.txt": "SECRET", "open/a.txt": "a" });
  const share = new URLshare(web.site, "/files/", folder);
  new URLprotectedFile(web.site, "/files/closed/");
  return { ...web, folder, share, closed: () => listFiles(join(folder, "closed")) };
}

test("a PUT of new.txt through a link to a closed folder stores nothing", async (t) => {
  const { folder, put, closed } = await open(t);
  makeLinks(folder, { link: "closed" });
  await assertStatus(put("/files/link/new.txt", "planted"), 403);
  assert.deepEqual(closed(), ["a.txt"]);
});

test("a DELETE whose folder becomes a link to a closed one while it waits for its turn removes nothing", async (t) => {
  const { folder, share, send, closed } = await open(t);
  t.mock.method(share, "inTurn", (_request, change) => {
    rmSync(join(folder, "open"), { recursive: true });
    makeLinks(folder, { open: "closed" });
    return change();
  });
  await assertStatus(send("DELETE", "/files/open/a.txt"), 403);
  assert.deepEqual(closed(), ["a.txt"]);
});

/** A WebDAV share whose open/ gives way to a link to closed/ as soon as its first names have been read. */
async function swappedMidway(t, names) {
  const web = await startInProcess(t);
  web.area.addUser("dav", "dav-pw", "PROPFIND", "COPY", "GET", "PUT", "MKCOL");
  const filesIn = (place, content) => Object.fromEntries(names.map((name) => [`${place}/${name}`, content]));
  const folder = makeFolder({ ...filesIn("closed", "SECRET"), ...filesIn("open", "a") });
  const share = new WebDAVshare(web.site, "/files/", folder, new WebDAVstate(makeFolder(), web.site.log));
  new URLprotectedFile(web.site, "/files/closed/");
  const entriesOf = share.entriesOf.bind(share);
  const sizes = [];
  t.mock.method(share, "entriesOf", async function* (...args) {
    for await (const batch of entriesOf(...args)) {
      if (sizes.length === 0) {
        renameSync(join(folder, "open"), join(folder, "away"));
        makeLinks(folder, { open: "closed" });
      }
      sizes.push(...batch.map(({ member }) => Number(member.stats.size)));
      yield batch;
    }
  });
  const send = (method, headers) => web.send(method, "/files/open/", { user: "dav", headers });
  return { folder, send, sizes };
}

test("a COPY of a folder that becomes a link to a closed one midway copies nothing from there", async (t) => {
  const { folder, send } = await swappedMidway(t, ["a.txt"]);
  await assertStatus(send("COPY", { destination: "/files/copy/" }), 207, /A link has taken the place/);
  assert.deepEqual(listFiles(join(folder, "copy")), []);
});

test("a listing of 300 files breaks off when its folder becomes a link to a closed one", async (t) => {
  const names = Array.from({ length: 300 }, (_, at) => `${at}.txt`);
  const { send, sizes } = await swappedMidway(t, names);
  await assert.rejects(send("PROPFIND", { depth: "1" }), { code: "ECONNRESET" });
  assert.deepEqual(new Set(sizes), new Set([1]));
});

test("the temporary file of an upload under way is not in the listing of its folder", async (t) => {
  const { folder, get } = await open(t);
  const temporary = basename(scratchPath(folder, "tmp"));
  writeFiles(folder, { [`open/${temporary}`]: "half" });
  assert.ok(!(await assertStatus(get("/files/open/"), 200, /a\.txt/)).text.includes(temporary));
});

test("DELETE of open/ spares open/pages/, which another handler serves", async (t) => {
  const { site, folder, send } = await open(t);
  writeFiles(folder, { "open/pages/a.html": "page" });
  new URLfileLoader(site, "/files/open/pages/", [join(folder, "open/pages")]);
  await assertStatus(send("DELETE", "/files/open/"), 403);
  assert.deepEqual(listFiles(join(folder, "open")), ["pages/a.html"]);
});

test("a link out of the share is neither read nor written through", async (t) => {
  const { folder, get, put } = await open(t);
  const outside = makeFolder({ "a.txt": "SECRET" });
  makeLinks(folder, { out: outside });
  await assertStatus(get("/files/out/a.txt"), 404);
  await assertStatus(put("/files/out/new.txt", "planted"), 403);
  assert.deepEqual(listFiles(outside), ["a.txt"]);
});
