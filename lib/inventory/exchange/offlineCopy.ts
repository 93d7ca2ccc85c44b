import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import { paced } from "../../async/pace.js";
import { contentTypeOf } from "../../files/mediaTypes.js";
import { resolveBelow } from "../../files/resolve.js";
import { type Html, html, trusted } from "../../html/html.js";
import { hashSource, htmlDocument, LOGO, readAsset } from "../../html/page.js";
import type { Reducer } from "../../images/Reducer.js";
import { imageTypeOf } from "../../images/type.js";
import { count } from "../../text/numbers.js";
import { Omissions } from "../../text/Omissions.js";
import { formatProblem } from "../../text/problems.js";
import { strftime } from "../../time/strftime.js";
import { type Box, formerIdsOf, isFragile, otherColumnsOf, stateOf } from "../box.js";
import type { Inventory } from "../Inventory.js";
import { itemTitle } from "../item.js";
import { locationOf } from "../nesting.js";
import { isShownEverywhere, type Photo, turnsOf } from "../photo.js";
import { CONTENT_NAMES, kindOf } from "../tables.js";
import { weightOf } from "../weights.js";

/** A picture that cannot be reduced goes in as it is, up to this size. */
const LARGEST_ORIGINAL = 500_000;

const BOXES_GO_HERE = "<!--boxes-->";
const PIECE_CHARACTERS = 64_000;

/** What is missing is known only at the end of the file, and is shown at the top of the page. */
const OWN_STYLE = `main>h1,#omissions{order:-1}
.guess::before{content:"Perhaps: "}
.turn-1{rotate:90deg}.turn-2{rotate:180deg}.turn-3{rotate:270deg}`;

/** Whether the person who asked for the copy may see a photo. */
type MayShow = (name: string) => Promise<boolean>;

/** Whoever follows a long run, and may end it. */
export interface Watcher {
  signal?: AbortSignal;
  progress?(stage: string, done: number, total: number): void;
}

/**
 * The whole inventory as one HTML file, with search and thumbnails, that needs no server. It comes in pieces. What it
 * cannot show, it names in itself and in `omissions`.
 */
export async function* offlineCopy(
  inventory: Inventory,
  reducer: Reducer,
  omissions = new Omissions(),
  { signal, progress, mayShow }: Watcher & { mayShow?: MayShow } = {},
): AsyncGenerator<string> {
  const boxes = inventory.boxes.slice();
  await noteUnshownRows(inventory, omissions);
  const style = readAsset("base.css") + readAsset("boxes.css") + OWN_STYLE;
  const script = readAsset("built/offlineSearch.js");
  const policy = `default-src 'none'; img-src data:; style-src ${hashSource(style)}; script-src ${hashSource(script)}`;

  const head = html`<meta http-equiv="Content-Security-Policy" content="${policy}">
<style>${trusted(style)}</style>
<script type="module">${trusted(script)}</script>`;
  const body = html`<main class="stack">
<h1>${LOGO} Box inventory</h1>
<p class="muted">An offline copy of ${count(boxes.length, "box", "boxes")}, made on ${strftime("%F at %R", new Date())}.</p>
<input type="search" aria-label="Search" placeholder="Which box is the kettle in?" autocomplete="off" dir="auto" hidden>
<p role="status"></p>
${trusted(BOXES_GO_HERE)}
</main>`;
  const [before = "", after = ""] = htmlDocument("Box inventory (offline copy)", head, body).markup.split(
    BOXES_GO_HERE,
  );

  let piece = before;
  for await (const [at, box] of paced(boxes.entries())) {
    signal?.throwIfAborted();
    const figures: Html[] = [];
    for (const photo of inventory.photosOf(box))
      figures.push(await figure(inventory, reducer, photo, omissions, mayShow));
    piece += article(inventory, box, figures).markup;
    progress?.("boxes in the offline copy", at + 1, boxes.length);
    if (piece.length < PIECE_CHARACTERS) continue;
    yield piece;
    piece = "";
  }
  const { sentences } = omissions;
  const notice = html`<div id="omissions" class="notice bad"><strong>This copy is not complete.</strong>
<ul>${sentences.map((sentence) => html`<li>${sentence}</li>`)}</ul></div>`;
  yield piece + (sentences.length > 0 ? notice.markup : "") + after;
}

async function noteUnshownRows(inventory: Inventory, omissions: Omissions): Promise<void> {
  for (const problem of inventory.problems)
    omissions.add(`A table could not be read in full: ${formatProblem({ ...problem, file: basename(problem.file) })}`);
  for (const name of CONTENT_NAMES) {
    let loose = 0;
    for await (const row of paced<{ boxId: string }>(inventory.tables[name].rows))
      if (!inventory.findBox(row.boxId)) loose++;
    if (loose > 0) omissions.add(`Left out for being in no known box: ${count(loose, ...kindOf(name).nouns)}.`);
  }
}

function article(inventory: Inventory, box: Box, figures: Html[]): Html {
  const facts = [
    box.destination && `→ ${box.destination}`,
    weightOf(box.weight).word,
    isFragile(box) && "Fragile",
    stateOf(box),
    locationOf(inventory, box),
    box.inside && `in box ${box.inside}`,
    box.boxSize,
    ...formerIdsOf(box).map((id) => `was ${id}`),
    ...otherColumnsOf(box).map(([, text]) => text),
  ];
  return html`<article class="card">
<h2><bdi class="id-tag">${box.boxId}</bdi> <bdi>${box.contentType}</bdi></h2>
<p class="chips">${facts.map((fact) => fact && html`<bdi class="chip">${fact}</bdi> `)}</p>
<p class="description" dir="auto">${box.description}</p>
<ul>${inventory.itemsOf(box).map((item) => html`<li dir="auto">${[itemTitle(item), item.out && `out: ${item.out}`, item.tags, item.notes, ...otherColumnsOf(item).map(([, text]) => text)].filter(Boolean).join(" · ")}</li> `)}</ul>
<div class="gallery">${figures}</div>
</article>
`;
}

async function figure(
  inventory: Inventory,
  reducer: Reducer,
  photo: Photo,
  omissions: Omissions,
  mayShow?: MayShow,
): Promise<Html> {
  const name = inventory.nameOf(photo);
  // The photo may have been deleted since the copy began.
  const attempt = async () =>
    !mayShow || (await mayShow(name))
      ? imageOf(inventory, reducer, name, turnsOf(photo))
      : "its file is missing, or closed to you";
  const image = await attempt().catch(() => "its file cannot be read");
  const isLeftOut = typeof image === "string";
  if (isLeftOut) omissions.add(`The photo ${name} of box ${photo.boxId} is left out: ${image}.`);
  // The label is drawn by the style, so that the search does not find it.
  const guess = photo.seen && html`<span class="guess muted" dir="auto">${photo.seen}</span>`;
  return html`<figure>${isLeftOut ? html`<span class="chip">Photo left out</span>` : html`<span class="photo">${image}</span>`}<figcaption><span dir="auto">${photo.description}</span> ${guess}</figcaption></figure> `;
}

/** The picture, or why there is none. */
async function imageOf(inventory: Inventory, reducer: Reducer, name: string, turns: number): Promise<Html | string> {
  const { real = "", stats } = resolveBelow(inventory.config.imagesFolder, name.split("/")) ?? {};
  if (!stats?.isFile()) return "its file is missing";
  const reduced = await reducer.reduce(name, real, "thumbnail", turns);
  const data = reduced ?? (stats.size <= LARGEST_ORIGINAL ? await readFile(real) : undefined);
  const type = data && imageTypeOf(data);
  if (!data || !type || !isShownEverywhere(`photo.${type}`)) return "no thumbnail can be made of it here";
  const source = `data:${contentTypeOf(`photo.${type}`)};base64,${data.toString("base64")}`;
  return html`<img src="${source}" alt="Photo" loading="lazy"${!reduced && turns > 0 && html` class="turn-${turns}"`}>`;
}
