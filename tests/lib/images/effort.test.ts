import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { PhotoFile } from "../../../lib/images/geotags/PhotoFile.js";
import { removeGeotags } from "../../../lib/images/geotags.js";
import { makeFolder } from "../../support/folders.js";
import { holdsPosition } from "../../support/images.js";
import { XMP_LATITUDE } from "./fixtures.js";
import { TANGLED } from "./tangled.js";

const holdsPlace = (file) => holdsPosition(file) || file.includes(XMP_LATITUDE);

for (const [what, [type, make]] of Object.entries(TANGLED)) {
  test(`a file of ${what} loses its place in a few passes and few system calls`, async (t) => {
    const original = make();
    const file = join(makeFolder({ photo: original }), "photo");
    const handle = await open(file);
    await handle.close();
    const calls = ["read", "write"].map((name) => t.mock.method(Object.getPrototypeOf(handle), name).mock);
    const { view } = PhotoFile.prototype;
    let viewed = 0;
    // A mock would keep a record of each call.
    PhotoFile.prototype.view = function (start, length) {
      viewed += Math.min(length, original.length);
      return view.call(this, start, length);
    };
    await removeGeotags(file, type).finally(() => Object.assign(PhotoFile.prototype, { view }));

    assert.deepEqual([holdsPlace(original), holdsPlace(readFileSync(file))], [true, false]);
    const [systemCalls, passes] = [calls[0].callCount() + calls[1].callCount(), viewed / original.length];
    assert.ok(systemCalls < 100 && passes < 30, `${systemCalls} system calls, ${passes} passes`);
  });
}
