import assert from "node:assert/strict";
import { test } from "node:test";
import { isWithin } from "../../../lib/files/paths.js";

for (const [path, folder, expected] of [
  ["/srv/a", "/srv/a", true],
  ["/srv/a/b", "/srv/a", true],
  ["/srv/a/b", "/srv/a/", true],
  ["/srv", "/", true],
  ["/srv/ab", "/srv/a", false],
  ["/srv/b", "/srv/a", false],
  ["/srv/b/c", "/srv/a", false],
  ["/srv", "/srv/a", false],
]) {
  test(`${path} is ${expected ? "" : "not "}within ${folder}`, () => assert.equal(isWithin(path, folder), expected));
}
