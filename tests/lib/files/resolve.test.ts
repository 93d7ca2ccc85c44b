import assert from "node:assert/strict";
import { realpathSync } from "node:fs";
import { test } from "node:test";
import { resolveChild } from "../../../lib/files/resolve.js";
import { makeFolder } from "../../support/folders.js";
import { makeLinks } from "../../support/web.js";

test("a file in a folder that has become a link to club/ is known by its path in club/", () => {
  const root = realpathSync(makeFolder({ "club/a": "a" }));
  makeLinks(root, { open: "club" });
  assert.equal(resolveChild(`${root}/open`, "a", root).real, `${root}/club/a`);
});
