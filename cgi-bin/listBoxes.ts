import type { HTTPrequest } from "../classes/http/HTTPrequest.js";
import { inTurns } from "../lib/async/inTurns.js";
import { type Content, html } from "../lib/html/html.js";
import { redirect } from "../lib/http/reply.js";
import { BLANK_BOX } from "../lib/inventory/box.js";
import { nextFreeId } from "../lib/inventory/suggestions.js";
import { idInCode } from "../lib/scan/sighting.js";
import { backupNotice } from "./pages/backup.js";
import { boxFields } from "./pages/boxForm.js";
import { boxList, LIST_PAGE, listQuery } from "./pages/boxList.js";
import { lossNotices } from "./pages/history.js";
import { appPage } from "./pages/layout.js";
import { type App, type Script, wholeNumber } from "./support/InventoryScript.js";
import { boxLink } from "./support/links.js";

/** The list, and the search. list.js fetches this same page for each keystroke, and swaps in the live parts. */
export const listBoxes: Script = {
  async GET(request, app) {
    const { inventory } = app;
    const { query } = request;
    // A keyboard-wedge scanner has typed a label. Before its Enter, "boxId=1" may yet become "boxId=12".
    const scanned = !query.has("typing") && idInCode(inventory, query.get("q") ?? "");
    if (scanned) return redirect(303, boxLink(request, scanned));
    const page = wholeNumber(query, "page", 1, 1);
    await inTurns(app.search.prepare(listQuery(request, page)));
    const list = boxList(request, app, {
      page,
      notices: [lossNotices(request, inventory), backupNotice(request, app)],
      nextId: nextFreeId(inventory),
    });
    return appPage(request, app, LIST_PAGE, [list, request.may("POST") && editor(request, app)]);
  },
};

/** Adds and edits through the API. It becomes a dialog only in a browser that runs scripts. */
function editor(request: HTTPrequest, { inventory }: App): Content {
  return html`<template id="editor" data-api="${request.link("/api/boxes")}"><dialog class="editor" aria-labelledby="editor-title">
<form class="stack">
  <h2 id="editor-title">New box</h2>
  <p class="notice bad" role="alert" hidden></p>
  ${boxFields(inventory, BLANK_BOX)}
  <div class="actions even"><button type="button" data-cancel>Cancel</button><button type="submit" class="primary">Save</button></div>
</form></dialog></template>`;
}
