import type { HTTPrequest } from "../../classes/http/HTTPrequest.js";
import { inTurns } from "../../lib/async/inTurns.js";
import { EDITABLE_FIELDS } from "../../lib/inventory/box.js";
import { addBox, IdTaken, updateBox } from "../../lib/inventory/editBoxes.js";
import { reuseWarning } from "../../lib/inventory/suggestions.js";
import { trashBox } from "../../lib/inventory/trash.js";
import { versionOf } from "../../lib/inventory/versions.js";
import type { Script } from "../support/InventoryScript.js";
import { apiLink } from "../support/links.js";
import { readQuery } from "../support/query.js";
import { json, readObject, textsIn } from "./json.js";
import { boxJSON, boxReply, trashed } from "./replies.js";
import { idIn, pagingOf, seenBy } from "./requests.js";

const readBox = async (request: HTTPrequest) =>
  textsIn(
    await readObject(request, EDITABLE_FIELDS, ["formerIds", "otherColumns", "photos", "items", "matches", "warning"]),
    EDITABLE_FIELDS,
  );

export const BOX_ENDPOINTS: Record<string, Script> = {
  "/api/boxes": {
    async GET(request, { inventory, search }) {
      inventory.checkReadable();
      const [offset, limit] = pagingOf(request);
      const query = { ...readQuery(request.query), most: offset + limit };
      query.sort ??= query.text ? undefined : "oldest";
      await inTurns(search.prepare(query));
      const results = search.find(query);
      const boxes = results.boxes.slice(offset).map((box) => ({
        ...boxJSON(request, inventory, box),
        ...(query.text && { matches: search.sourcesOf(box, results).map(({ field, text }) => ({ field, text })) }),
      }));
      return json(200, {
        boxes,
        total: results.total,
        ...(query.text && { exact: !results.typo && !results.partial }),
        ...(results.partial && { partial: true }),
      });
    },
    async POST(request, app) {
      const { inventory } = app;
      const values = await readBox(request);
      const warning = reuseWarning(inventory, values.boxId);
      const { box, isNew } = await addBox(app, values);
      if (!isNew) throw new IdTaken(box.boxId, box);
      return json(
        201,
        { ...boxJSON(request, inventory, box), warning },
        { ETag: versionOf(box), Location: apiLink(request, box.boxId) },
      );
    },
  },

  "/api/boxes/{boxId}": {
    GET: (request, { inventory }) => boxReply(200, request, inventory, inventory.getBox(idIn(request))),
    async PUT(request, app) {
      const { inventory } = app;
      const box = await updateBox(app, idIn(request), await readBox(request), seenBy(request));
      return boxReply(200, request, inventory, box);
    },
    DELETE: async (request, app) => trashed(request, await trashBox(app, idIn(request), seenBy(request))),
  },
};
