import assert from "node:assert/strict";
import { readFileSync, statSync } from "node:fs";
import { copyFile, open, rename, rm, writeFile } from "node:fs/promises";
import http from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { launch, run } from "../support/daemon.js";
import { makeFolder } from "../support/folders.js";
import { alternate, judge, megabytesOf, millisecondsOf, report, untilIdle } from "./measure.js";
import { OPEN_PASSWORDS, startOil2d } from "./servers.js";
import { BOXES, HISTORY, ITEMS, listOf, PHOTOS } from "./tables.js";

const ROWS_IMPORTED = 20_000;

/** What a person waits for in an inventory of 100,000 boxes. Gives the memory in use, and the size of its files. */
export async function measureLarge(scope, title, files) {
  const folder = makeFolder({
    "etc/passwords": OPEN_PASSWORDS,
    "list.csv": listOf(ROWS_IMPORTED),
    "pause.lua": "function delay() return 2 end",
    ...files,
    // As after an earlier start.
    ...Object.fromEntries(
      [BOXES, PHOTOS, ITEMS].map((name) => [name.replace("Data/", "Data/.oil2d-known/"), files[name] ?? ""]),
    ),
  });
  const began = performance.now();
  const site = await startOil2d(scope, {}, { folder, pinned: false });
  const listening = performance.now() - began;
  const agent = new http.Agent({ keepAlive: true });
  scope.after(() => agent.destroy());
  const send = async (expected, method, path, options = {}) => {
    const reply = await site.send(method, path, { agent, ...options });
    assert.equal(reply.status, expected, reply.text);
  };
  const client = { site, send, search: (text) => send(200, "GET", `/cgi-bin/listBoxes?q=${text}`) };
  await untilIdle(site.child.pid);
  console.log(`\n=== ${title}`);
  report("Start-up, ms", { "until it listens": listening, "until it is idle": performance.now() - began });

  const edits = editsFor(client, ITEMS in files);
  await measureSearches(client, edits);
  await measureEdits(client, edits);
  const memory = megabytesOf(site.child.pid);
  await measureWaits(client, edits);
  report("Memory, MB resident", {
    "after the searches and edits": memory,
    "after all the rest": megabytesOf(site.child.pid),
    "at its peak": megabytesOf(site.child.pid, "VmHWM"),
  });
  await site.stop();
  const size = Object.values(files).reduce((sum, text) => sum + Buffer.byteLength(text), 0);
  return { memory, size: size / 1e6 };
}

/** By name, the file that an edit rewrites, and the edit. */
function editsFor({ site, send }, hasItems) {
  let count = 0;
  const box = () => 50_000 + ++count;
  const photo = (id) => `/api/boxes/${id}/photos/20260101-120000-${id}-2.jpg`;
  const item = hasItems && /^(\w+)\t50000\t/m.exec(site.read(ITEMS))[1];
  return {
    "a tap on a state": [
      BOXES,
      () => send(303, "POST", "/cgi-bin/setBoxState", { form: { boxId: box(), state: "loaded" } }),
    ],
    "a photo's caption": [PHOTOS, () => send(200, "PUT", photo(box()), { json: { description: "Teapot" } })],
    ...(item && {
      "an item's name": [ITEMS, () => send(200, "PUT", `/api/items/${item}`, { json: { name: `Whisk ${box()}` } })],
    }),
  };
}

async function measureSearches({ search }, edits) {
  // As in a browser, the list is open before anything is typed.
  await search("");
  const timed = (text) => () => millisecondsOf(() => search(text));
  const first = await timed("lamp")();
  const after =
    ([, edit]) =>
    () =>
      edit().then(timed("kettle"));
  const figures = await alternate(
    {
      "a rare word": timed("item777x"),
      "two common words": timed("kettle+echarpe"),
      "a typo in a rare word": timed("itme777x"),
      "a typo in a common word": timed("ketle"),
      ...Object.fromEntries(Object.entries(edits).map(([name, edit]) => [`after ${name}`, after(edit)])),
    },
    9,
  );
  // A median hides the searches that meet a garbage collection.
  const many = [];
  for (let sent = 0; sent < 100; sent++) many.push(await timed(["lamp", "kettle+echarpe", "ketle"][sent % 3])());
  figures["the 10th slowest of 100"] = many.sort((a, b) => b - a)[9];
  report("A search, as a whole page, ms", {});
  for (const [name, value] of Object.entries({ "the first": first, ...figures })) judge(name, value, { most: 30 });
}

async function measureEdits({ site }, edits) {
  for (const [name, [table, edit]] of Object.entries(edits)) {
    const copy = site.path("var/copy");
    const copyAndSync = async () => {
      await copyFile(site.path(table), copy);
      const handle = await open(copy);
      await handle.sync().finally(() => handle.close());
    };
    const figures = await alternate(
      {
        edit: () => millisecondsOf(edit).finally(() => sleep(50)),
        copy: () => millisecondsOf(copyAndSync).finally(() => rm(copy)),
      },
      9,
    );
    report(`An edit: ${name}, ms`, { "until the reply": figures.edit, "to copy and sync the file": figures.copy });
    judge("× the copy", figures.edit / figures.copy, { most: 3 });
  }
}

async function measureWaits({ site, send, search }, edits) {
  const curl = async (path, ...args) =>
    assert.equal(
      (await run("curl", ["-sf", "-u", "admin:admin-pw", "-o", site.path("reply"), ...args, site.url + path])).status,
      0,
    );
  const importList = (...args) => curl("/cgi-bin/importBoxes", "-F", `file=@${site.path("list.csv")}`, ...args);
  // The one request that comes upon a hand edit waits for it to be read. Of two callers, the other's wait counts.
  const judgeWait = async (name, work, callers = 1) =>
    judge(name, await longestWait(site, callers, work), { most: 50 });

  await send(200, "GET", "/cgi-bin/displayBox?boxId=777");
  report("The longest wait of another request, ms", {});
  await judgeWait("during edits", async () => {
    for (const [, edit] of Object.values(edits)) await edit();
    await send(200, "PUT", "/api/boxes/60000", { json: { boxId: "Renamed" } });
    await send(204, "DELETE", "/api/boxes/60001");
  });
  await judgeWait("during searches", async () => {
    for (const text of [
      "lamp",
      "ketle",
      "e",
      "where+is+my+red+kettle",
      "&sort=id",
      "vase&sort=destination&state=packed",
    ])
      await search(text);
  });
  await judgeWait(`during an import of ${ROWS_IMPORTED}`, async () => {
    await importList();
    await importList("-F", `previewed=${/name="previewed" value="([^"]+)"/.exec(site.read("reply"))[1]}`);
    await send(200, "GET", `/api/boxes/L${ROWS_IMPORTED}`);
    await search("lamp");
  });
  for (const name of ["while that is undone", "while the undoing is undone"]) {
    const [latest] = JSON.parse((await site.get("/api/history?limit=1")).text).entries;
    await judgeWait(name, () => curl("/cgi-bin/listChanges", "-d", `undo=${latest.id}`));
  }
  await send(200, "GET", `/api/boxes/L${ROWS_IMPORTED}`);
  await judgeWait("during a backup", () => curl("/cgi-bin/downloadBackup"));

  for (const [name, table] of [
    ["boxes", BOXES],
    ["photos", PHOTOS],
  ]) {
    const recorded = statSync(site.path(HISTORY)).size;
    const text = readFileSync(site.path(table), "latin1").replace(
      /^(70000\t.*?)(?:kettle|lamp|vase|\t)/m,
      "$& by hand ",
    );
    await writeFile(site.path("edited"), text, "latin1");
    const edit = async () => {
      await rename(site.path("edited"), site.path(table));
      while (statSync(site.path(HISTORY)).size === recorded) await sleep(50);
      await search("hand");
    };
    await judgeWait(`during a hand edit of ${name}`, edit, 2);
  }
}

/** The longest wait, while `work` runs, of the caller who gets the most replies. They are programs that do nothing else. */
async function longestWait(site, callers, work) {
  const asking = ["-s", site.path("pause.lua"), `${site.url}/cgi-bin/displayBox?boxId=777`];
  const all = Array.from({ length: callers }, () =>
    launch("wrk", ["-t1", "-c1", "-d300s", "--timeout", "60s", ...asking]),
  );
  await sleep(300);
  await work().finally(() => Promise.all(all.map((caller) => caller.stop("SIGINT"))));
  const results = await Promise.all(
    all.map(async ({ printed, output }) => {
      await printed(/Transfer\/sec/);
      assert.doesNotMatch(output(), /Non-2xx|Socket errors/);
      const [, longest, unit] = /Latency\s+\S+\s+\S+\s+([\d.]+)(\w+)/.exec(output());
      const replies = Number(/(\d+) requests in/.exec(output())[1]);
      return { replies, wait: Number(longest) * { us: 0.001, ms: 1, s: 1000 }[unit] };
    }),
  );
  return results.sort((a, b) => b.replies - a.replies)[0].wait;
}
