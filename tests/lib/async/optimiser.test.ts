import assert from "node:assert/strict";
import { test } from "node:test";
import { inventoryOf } from "../../bench/tables.js";
import { eventually, OIL2D, PASSWORDS, serve } from "../../support/daemon.js";
import { makeFolder } from "../../support/folders.js";

const OPTIMISED = /completed optimizing .*TURBOFAN/;

const start = (t, boxes, ...flags) =>
  serve(t, makeFolder({ "etc/passwords": PASSWORDS, ...inventoryOf(boxes) }), {
    command: [process.execPath, "--trace-opt", ...flags, OIL2D],
  });

test("a daemon with 20 boxes starts without the optimiser, and turns it on under load", async (t) => {
  const site = await start(t, 20);
  assert.doesNotMatch(site.output(), OPTIMISED);
  await eventually(async () => {
    for (let sent = 0; sent < 50; sent++) await site.get("/cgi-bin/listBoxes");
    assert.match(site.output(), OPTIMISED);
  }, 60);
});

test("a daemon with 10,000 boxes has the optimiser for reading them", async (t) => {
  const [beforeListening] = (await start(t, 10_000)).output().split("listening on");
  assert.match(beforeListening, OPTIMISED);
});

test("node --no-opt is obeyed, also with 10,000 boxes", async (t) => {
  assert.doesNotMatch((await start(t, 10_000, "--no-opt")).output(), OPTIMISED);
});
