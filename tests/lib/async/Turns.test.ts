import assert from "node:assert/strict";
import { test } from "node:test";
import { Turns } from "../../../lib/async/Turns.js";
import { isFreed } from "../../support/garbage.js";

test("the result of the last job, such as an import's plan, is not kept", async () => {
  const turns = new Turns();
  await isFreed(await turns.take(async () => ({})).then((result) => new WeakRef(result)));
  assert.equal(await turns.take(async () => "next"), "next");
});
