import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { test } from "node:test";
import { HTTPhandler } from "../../../classes/index.js";
import { isFreed } from "../../support/garbage.js";
import { startInProcess } from "../../support/web.js";

test("a streamed body, such as a backup, is not kept once it has been sent", async (t) => {
  const { site, get } = await startInProcess(t);
  let sent = null;
  class Download extends HTTPhandler {
    getRequest() {
      const body = Readable.from([Buffer.from("all")]);
      sent = new WeakRef(body);
      return { status: 200, body };
    }
  }
  site.registerObject("/download", new Download());
  assert.equal((await get("/download")).text, "all");
  await isFreed(sent);
});
