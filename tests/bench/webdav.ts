import assert from "node:assert/strict";
import { chmodSync, mkdirSync, statSync, truncateSync, writeFileSync } from "node:fs";
import http from "node:http";
import { eventually, launch, run } from "../support/daemon.js";
import { makeFolder } from "../support/folders.js";
import { clientFor, freePort } from "../support/http.js";
import { findProgram } from "../support/programs.js";
import { alternate, judge, longestWaitDuring, megabytesOf, millisecondsOf, ON_SERVER_CORE, report } from "./measure.js";
import { startOil2d, startPeer } from "./servers.js";

/** From the package libnginx-mod-http-dav-ext. */
const DAV_EXT = "/usr/lib/nginx/modules/ngx_http_dav_ext_module.so";

export const programs = ["taskset", "apache2", "nginx", "curl", DAV_EXT];

async function startNginx(scope, files) {
  const port = await freePort();
  const folder = makeFolder({
    ...files,
    "nginx.conf": `load_module ${DAV_EXT}; daemon off; worker_processes 1; pid nginx.pid; events {}
http { access_log access.log;
  ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path temporary;`).join(" ")}
  server { listen 127.0.0.1:${port}; root var; dav_ext_methods PROPFIND; } }`,
  });
  // Workers run as nobody.
  chmodSync(folder, 0o777);
  const [pin, ...pinning] = ON_SERVER_CORE;
  const server = launch(pin, [...pinning, findProgram("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "error.log"]);
  scope.after(() => server.stop());
  const client = clientFor(`http://127.0.0.1:${port}`);
  await eventually(() => client.get("/"));
  return client;
}

export async function measure(scope) {
  const agent = new http.Agent({ keepAlive: true });
  scope.after(() => agent.destroy());
  const files = Object.fromEntries(Array.from({ length: 1000 }, (_, at) => [`var/files/some/file ${at}.txt`, "abc"]));
  const [site, nginx, apache] = [
    await startOil2d(scope, files),
    await startNginx(scope, files),
    await startPeer(scope, "Apache", { ...files, "htdocs/index.html": "" }),
  ];
  const list = (server) => async () => {
    let reply = null;
    const milliseconds = await millisecondsOf(async () => {
      reply = await server.send("PROPFIND", "/files/some/", { agent, user: null, headers: { depth: "1" } });
    });
    assert.equal(reply.text.match(/<D:response\b/g).length, 1001);
    return milliseconds;
  };
  const small = await alternate(
    { oil2d: list(site), "nginx dav_ext": list(nginx), "Apache mod_dav": list(apache) },
    60,
  );
  report("PROPFIND of 1,000 files, ms", small);
  judge("× nginx", small.oil2d / small["nginx dav_ext"], { most: 2.5 });
  judge("× Apache", small.oil2d / small["Apache mod_dav"], { most: 1 });

  // oil2d keeps its last replies, and sends one again if no member has changed.
  const after = (path) => () => site.put(path, "abc").then(list(site));
  const [elsewhere, inside] = [after("/files/other"), after("/files/some/file%201.txt")];
  const written = await alternate({ elsewhere, "in the folder": inside, "nginx dav_ext": list(nginx) }, 60);
  report("The same right after a write, ms", written);
  judge("elsewhere × nginx", written.elsewhere / written["nginx dav_ext"], { most: 2.5 });
  judge("in the folder × nginx", written["in the folder"] / written["nginx dav_ext"], { most: 2.5 });

  const curl = async (...args) => {
    const { status, stdout } = await run("curl", [
      "-qsSf",
      "--noproxy",
      "*",
      "-u",
      "admin:admin-pw",
      "-o",
      "/dev/null",
      "-w",
      "%{size_download}",
      ...args,
    ]);
    assert.equal(status, 0);
    return Number(stdout);
  };
  mkdirSync(site.path("var/files/many"));
  for (let at = 0; at < 100_000; at++) writeFileSync(site.path(`var/files/many/${at}.txt`), "");
  const large = {};
  const before = megabytesOf(site.child.pid);
  large["longest wait of others meanwhile, ms"] = await longestWaitDuring(
    async () => {
      large.ms = await millisecondsOf(async () => {
        large["MB of XML"] = (await curl("-X", "PROPFIND", "-H", "Depth: 1", `${site.url}/files/many/`)) / 1e6;
      });
    },
    () => site.get("/oil2d/icon.svg", { agent }),
  );
  report("PROPFIND of 100,000 files", { ...large, "MB of memory added": megabytesOf(site.child.pid) - before });

  const fresh = await startOil2d(scope, { large: "" });
  truncateSync(fresh.path("large"), 2 ** 30);
  await fresh.put("/files/small", "a");
  const idle = megabytesOf(fresh.child.pid);
  const put = await millisecondsOf(() => curl("-T", fresh.path("large"), `${fresh.url}/files/`));
  const get = await millisecondsOf(async () =>
    assert.equal(await curl(`${fresh.url}/files/large`), statSync(fresh.path("large")).size),
  );
  report("1 GiB, ms", { PUT: put, GET: get });
  judge("MB of memory added at the peak", megabytesOf(fresh.child.pid, "VmHWM") - idle, { most: 60 });
}
