import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { hashPassword } from "../../lib/access/secrets.js";
import { makeFolder } from "../support/folders.js";
import { basic } from "../support/http.js";
import { alternate, judge, report, untilIdle, wrk } from "./measure.js";
import { BARE, OPEN_PASSWORDS, PEER_NAMES, startOil2d, startPeer } from "./servers.js";
import { addPhotoFiles, inventoryOf } from "./tables.js";

export const programs = ["wrk", "taskset", "nginx", "lighttpd", "apache2", "caddy"];

const FILES = {
  "htdocs/page.html": randomBytes(2048).toString("hex"),
  "htdocs/photo.jpg": randomBytes(3e6),
  "cgi-bin/hello": "#!/bin/sh\nprintf 'Content-Type: text/plain\\n\\nhello\\n'\n",
};

export async function measure(scope) {
  const servers = {
    oil2d: await startOil2d(scope, {
      ...FILES,
      "etc/passwords": `${OPEN_PASSWORDS}hashed ${await hashPassword("hashed-pw")}`,
    }),
  };
  for (const name of PEER_NAMES) servers[name] = await startPeer(scope, name, FILES);
  const unlogged = await startOil2d(scope, { ...FILES, "etc/oil2d.conf": "accessLog off" });
  for (const [name, server] of Object.entries(servers)) {
    for (const file of ["page.html", "photo.jpg"])
      assert.ok((await server.get(`/${file}`)).body.equals(Buffer.from(FILES[`htdocs/${file}`])), name);
  }
  const everyServer = (path, options) =>
    Object.fromEntries(Object.entries(servers).map(([name, { url }]) => [name, wrk(url + path, options)]));

  const page = await alternate({
    "oil2d, no access log": wrk(`${unlogged.url}/page.html`),
    "oil2d, scrypt password": wrk(`${servers.oil2d.url}/page.html`, {
      args: ["-H", `Authorization: ${basic("hashed")}`],
    }),
    ...everyServer("/page.html"),
  });
  report("Cached 4 KiB GET, requests a second", page);
  judge(`× ${BARE}`, page.oil2d / page[BARE], { least: 0.9 });
  judge("× Apache", page.oil2d / page.Apache, { least: 1.6 });
  judge("× Caddy", page.oil2d / page.Caddy, { least: 2 });
  judge("scrypt password × anonymous", page["oil2d, scrypt password"] / page.oil2d, { least: 0.9 });
  judge("with access log × without", page.oil2d / page["oil2d, no access log"], { least: 0.9 });

  const alone = await alternate(
    Object.fromEntries(
      ["oil2d", BARE].map((name) => [name, wrk(`${servers[name].url}/page.html`, { connections: 1 })]),
    ),
  );
  report("The same on one connection, requests a second", alone);
  judge(`× ${BARE}`, alone.oil2d / alone[BARE], { least: 0.9 });

  const photo = await alternate(everyServer("/photo.jpg", { connections: 8 }));
  report("3 MB photo, requests a second", photo);
  judge("× nginx", photo.oil2d / photo.nginx, { least: 1.1 });

  await measureBoxPage(scope, servers.Apache);
}

async function measureBoxPage(scope, apache) {
  const script = join(
    makeFolder({
      "ids.lua": 'request = function() return wrk.format(nil, wrk.path .. "?boxId=" .. math.random(10000)) end',
    }),
    "ids.lua",
  );
  const [rows, files] = [await startOil2d(scope, inventoryOf(10_000)), await startOil2d(scope, inventoryOf(10_000))];
  await addPhotoFiles(files);
  assert.equal((await files.get("/cgi-bin/displayBox?boxId=7")).text.match(/class="preview"/g).length, 5);
  for (const { child } of [rows, files]) await untilIdle(child.pid);
  const boxes = ({ url }) => wrk(`${url}/cgi-bin/displayBox`, { args: ["-s", script] });
  const box = await alternate({
    "oil2d, photo rows alone": boxes(rows),
    "oil2d, with files and previews": boxes(files),
    "Apache, one-line shell CGI": wrk(`${apache.url}/cgi-bin/hello`, { connections: 8 }),
  });
  report("displayBox, 10,000 boxes, random ids, requests a second", box);
  for (const name of Object.keys(box).slice(0, 2))
    judge(`${name.slice("oil2d, ".length)} × Apache`, box[name] / box["Apache, one-line shell CGI"], { least: 30 });
}
