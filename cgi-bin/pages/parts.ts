import type { HTTPrequest } from "../../classes/http/HTTPrequest.js";
import { type Content, type Html, html } from "../../lib/html/html.js";
import { type Box, isFragile, STATES, stateOf } from "../../lib/inventory/box.js";
import type { Inventory } from "../../lib/inventory/Inventory.js";
import type { Photo } from "../../lib/inventory/photo.js";
import { turnsOf } from "../../lib/inventory/photo.js";
import { earlierValues, reusedId } from "../../lib/inventory/suggestions.js";
import { weightOf } from "../../lib/inventory/weights.js";
import { capitalised } from "../../lib/text/capitalised.js";
import { count } from "../../lib/text/numbers.js";
import { boxLink, linkTo, photoLink } from "../support/links.js";
import { type PictureFacts, pictureFacts } from "../support/pictures.js";
import { icon } from "./icons.js";

export function hidden(fields: Record<string, string>): Content {
  return Object.entries(fields).map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`);
}

export function options(choices: Iterable<readonly [value: string, label: string]>, chosen: string): Content {
  return [...choices].map(
    ([value, label]) => html`<option value="${value}" ${value === chosen && "selected"}>${label}</option>`,
  );
}

/** What a mover needs to know at a glance. */
export function chips(box: Box): Html {
  const { className, word } = weightOf(box.weight);
  return html`${box.destination && html`<span class="chip">${icon("arrow")}<span class="unseen">to </span><bdi>${box.destination}</bdi></span>`}
${word && html`<span class="chip weight ${className}"><bdi>${word}</bdi></span>`}
${isFragile(box) && html`<span class="chip fragile">${icon("glass")}Fragile</span>`}`;
}

/** A state that a spreadsheet made up gets no colour. */
function stateClass(state: string): string {
  return STATES.find((known) => known === state) ?? "other";
}

export function stateChip(box: Box): Html {
  const state = stateOf(box);
  return html`<span class="chip state ${stateClass(state)}">${capitalised(state)}</span>`;
}

/**
 * A photo's thumbnail, over its preview. Where there is no copy, a browser that cannot show the format picks the
 * download tile instead, without any script.
 */
export function thumbnail(
  request: HTTPrequest,
  inventory: Inventory,
  photo: Photo,
  alt: string,
  loading?: "eager",
): Html {
  const name = inventory.nameOf(photo);
  return picture(request, name, photo, pictureFacts(request, name, photo), alt, loading);
}

function picture(
  request: HTTPrequest,
  name: string,
  photo: Photo,
  { version, preview, hasCopy }: PictureFacts,
  alt: string,
  loading = "lazy",
): Html {
  const source = photoLink(request, name, "thumbnail", turnsOf(photo), version);
  const blur =
    preview &&
    html`<svg class="preview" aria-hidden="true"><image href="${preview}" width="100%" height="100%" preserveAspectRatio="xMidYMid slice"/></svg>`;
  if (hasCopy) return html`${blur}<img src="${source}" alt="${alt}" loading="${loading}" decoding="async">`;
  return html`<picture><source srcset="${source}" type="${/\.tiff?$/i.test(name) ? "image/tiff" : "image/heic"}">
<img src="${request.link("/oil2d/download.svg")}" alt="${alt}" loading="${loading}"></picture>`;
}

/** The box's first photo, or the one that a search has found. */
export function coverOf(request: HTTPrequest, inventory: Inventory, box: Box, found?: Photo): Html {
  const photos = found ? [found] : inventory.photosOf(box);
  const cover = photos.find((photo) => pictureFacts(request, inventory.nameOf(photo), photo).hasCopy);
  return html`<span class="cover">${cover ? thumbnail(request, inventory, cover, "") : icon(photos.length > 0 ? "picture" : "box")}</span>`;
}

/** A box in one line, as a link to it. */
export function boxSummary(request: HTTPrequest, inventory: Inventory, box: Box): Html {
  const facts = [box.contentType, count(inventory.photosOf(box).length, "photo")].filter(Boolean);
  return html`<a class="summary" href="${boxLink(request, box.boxId)}">${coverOf(request, inventory, box)}
<span><strong>Box <bdi>${box.boxId}</bdi></strong> <span class="muted" dir="auto">${facts.join(" · ")}</span></span>${icon("right")}</a>`;
}

export function gallery(request: HTTPrequest, inventory: Inventory, box: Box, photos: readonly Photo[]): Html {
  const figure = (photo: Photo, index: number) => {
    const name = inventory.nameOf(photo);
    const alt = photo.description ? `Photo: ${photo.description}` : `Photo ${index + 1} of box ${box.boxId}`;
    const edit = linkTo(request, "editPhoto", { boxId: box.boxId, photo: name });
    const facts = pictureFacts(request, name, photo);
    return html`<figure data-name="${name}" data-screen="${photoLink(request, name, "screen", turnsOf(photo), facts.version)}">
  <a class="photo" href="${photoLink(request, name)}" ${!facts.hasCopy && "download"}>${picture(request, name, photo, facts, alt)}</a>
  <figcaption><span dir="auto">${photo.description}</span>
  ${request.may("POST") && html`<a class="edit" href="${edit}" aria-label="Edit photo ${index + 1}">${icon("pencil")}</a>`}</figcaption>
</figure>`;
  };
  return html`<div class="gallery">${photos.map(figure)}</div>`;
}

/** After a deletion, the way to take it back. */
export function undoNotice(request: HTTPrequest, what: string): Content {
  const entry = request.query.get("trashed");
  if (!entry || !request.may("POST")) return false;
  return html`<form class="notice actions spread" method="post" action="${linkTo(request, "listTrash")}">
  <span role="status">${what} is in the trash.</span><button name="restore" value="${entry}">Undo</button></form>`;
}

/** After a box has been given an id that an earlier one had. */
export function reuseNotice(request: HTTPrequest, { boxId }: Box): Content {
  return (
    request.query.has("reused") &&
    html`<p class="notice warning" role="status"><strong>Warning:</strong> ${reusedId(boxId)}
If the earlier box is in the <a href="${linkTo(request, "listTrash")}">trash</a>, it can come back under another id.</p>`
  );
}

/** The ids of the latest boxes, for a field with `list="boxes"`. */
export function boxChoices(inventory: Inventory): Html {
  return html`<datalist id="boxes">${earlierValues(inventory, "boxId").map((id) => html`<option value="${id}">${inventory.findBox(id)?.contentType}</option>`)}</datalist>`;
}

/** One line of the page "More". */
export function tool(link: string, name: string, purpose: Content): Html {
  return html`<a class="summary" href="${link}"><span><strong>${name}</strong> <span class="muted">${purpose}</span></span>${icon("right")}</a>`;
}
