// The list's markup. It runs in browsers too.
import type { HTTPrequest } from "../../classes/http/HTTPrequest.js";
import { type Content, type Html, html } from "../../lib/html/html.js";
import { STATES } from "../../lib/inventory/box.js";
import { FILTERS, type Filter, type Query, type Results, type Search } from "../../lib/inventory/search/Search.js";
import { weightOf } from "../../lib/inventory/weights.js";
import { idInCode } from "../../lib/scan/sighting.js";
import { capitalised } from "../../lib/text/capitalised.js";
import { count, figure } from "../../lib/text/numbers.js";
import type { Searched } from "../support/InventoryScript.js";
import { linkTo } from "../support/links.js";
import { queryParameters, readQuery } from "../support/query.js";
import { boxRow } from "./boxRow.js";
import { emptyState } from "./emptyState.js";
import { icon } from "./icons.js";
import { options, undoNotice } from "./parts.js";
import { selectionForm, selectionNotice } from "./selection.js";

export const LIST_PAGE = { title: "Box inventory", script: "list", sheets: ["moves", "list"] };

const PAGE_SIZE = 100;
const MOST_CHOICES = 100;

/** What takes more than the tables to know. */
interface Extras {
  page?: number;
  notices?: Content;
  /** For "Quick add", which is left out without it. */
  nextId?: string;
}

/** The search for a page of the list. */
export function listQuery(request: HTTPrequest, page: number): Query {
  return { ...readQuery(request.query), most: page * PAGE_SIZE };
}

export function boxList(request: HTTPrequest, app: Searched, { page = 1, notices, nextId }: Extras = {}): Html {
  const { inventory, search } = app;
  const query = listQuery(request, page);
  const results = find(app, query);
  const total = inventory.boxes.length;
  return html`<div id="messages">${undoNotice(request, "The box")}${selectionNotice(request, inventory)}</div>
<div id="losses" data-live>${notices}</div>
<h1 class="unseen">Boxes</h1>
${searchForm(request, search, query, total)}
<div id="progress" data-live>${total > 0 && progress(request, search, query, total)}</div>
<div class="actions spread heading">
  <p id="count" role="status" data-live>${total > 0 && resultCount(results, total)}</p>
  <span id="add" data-live data-next-id="${nextId}">${
    request.may("POST") &&
    nextId &&
    total > 0 &&
    html`<button type="button" class="scripted" data-add>${icon("plus")}Quick add</button>`
  }</span>
</div>
<div id="results" data-live>${total > 0 ? resultList(request, app, query, results, page) : firstSteps(request)}</div>
${selectionForm(request, app)}`;
}

/** A label's text finds its box alone, whatever the filters say. */
function find({ inventory, search }: Searched, query: Query): Results {
  const id = idInCode(inventory, query.text);
  if (id === undefined) return search.find(query);
  const boxes = [inventory.findBox(id) ?? []].flat();
  return { terms: [], typo: false, partial: false, boxes, total: boxes.length };
}

function searchForm(request: HTTPrequest, search: Search, query: Query, total: number): Html {
  const select = (label: string, filter: Filter, word: (value: string) => string = (value) => value) => {
    const chosen = query.filters[filter] ?? "";
    const values = new Set([...[...search.countsOf(filter).keys()].slice(0, MOST_CHOICES).sort(), chosen]);
    const choices = [...values].filter(Boolean).map((value) => [value, word(value)] as const);
    return html`<label>${label} <select name="${filter}" id="filter-${filter}" data-live>${options([["", "Any"], ...choices], chosen)}</select></label>`;
  };
  const orders = [
    ["", "Best match, newest"],
    ["oldest", "Oldest first"],
    ["id", "Box id"],
    ["destination", "Destination room"],
    ["location", "Where it is"],
    ["state", "State"],
  ] as const;
  const isFiltered = query.sort || FILTERS.some((filter) => filter !== "state" && query.filters[filter]);
  return html`<form class="search" role="search" action="${linkTo(request, "listBoxes")}" ${total === 0 && "hidden"}>
  <div class="actions">
    <input type="search" name="q" value="${query.text}" aria-label="Search" placeholder="Which box is the kettle in?"
      autocomplete="off" maxlength="500" dir="auto">
    <button aria-label="Find">${icon("search")}</button>
  </div>
  <details ${isFiltered && "open"}><summary>Filter and sort</summary><div class="filters">
    ${select("State", "state", capitalised)}
    ${select("Destination room", "destination")}
    ${select("Where it is", "location")}
    ${select("Weight", "weight", (value) => weightOf(value).word)}
    ${select("Fragile", "fragile", capitalised)}
    <label>Order <select name="sort">${options(orders, query.sort ?? "")}</select></label>
  </div></details>
</form>`;
}

/** The move as a bar, and a count for each state that also filters by it. */
function progress(request: HTTPrequest, search: Search, query: Query, total: number): Html {
  const countOf = (state: string) => search.countsOf("state").get(state) ?? 0;
  let start = 0;
  const bars = STATES.map((state) => {
    const width = (100 * countOf(state)) / total;
    start += width;
    return html`<rect class="${state}" x="${start - width}%" width="${width}%" height="100%"/>`;
  });
  const links = STATES.map((state) => {
    const isChosen = query.filters.state === state;
    const link = linkTo(request, "listBoxes", { ...queryParameters(query), state: isChosen ? "" : state });
    return html`<a class="${state}" href="${link}" ${isChosen && html`aria-current="true"`}><strong>${figure(countOf(state))}</strong> ${state}</a>`;
  });
  return html`<section class="progress" aria-label="Progress of the move"><svg aria-hidden="true">${bars}</svg><p>${links}</p></section>`;
}

function resultCount({ total: found, typo, partial }: Results, total: number): string {
  if (partial) return `No box has all the words. ${count(found, "box has", "boxes have")} most of them`;
  if (typo && found > 0) return count(found, "close match", "close matches");
  return `${found === total ? "" : `${figure(found)} of `}${count(total, "box", "boxes")}`;
}

function resultList(request: HTTPrequest, app: Searched, query: Query, results: Results, wantedPage: number): Html {
  const { boxes } = results;
  if (boxes.length === 0) {
    const all = html`<a class="button" href="${linkTo(request, "listBoxes")}">Show all boxes</a>`;
    return emptyState("search", html`<h2>No box matches</h2>`, "Try fewer words, or only the start of one.", all);
  }
  const pages = Math.ceil(results.total / PAGE_SIZE);
  const page = Math.min(wantedPage, pages);
  const turn = (to: number, word: string) =>
    to >= 1 &&
    to <= pages &&
    html`<a class="button" href="${linkTo(request, "listBoxes", { ...queryParameters(query), page: to })}">${word}</a>`;
  return html`<ul class="boxes">${boxes.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map((box) => boxRow(request, app, box, results))}</ul>
${pages > 1 && html`<nav class="actions pager" aria-label="Pages">${turn(page - 1, "Previous")}<span>Page ${page} of ${pages}</span>${turn(page + 1, "Next")}</nav>`}`;
}

function firstSteps(request: HTTPrequest): Html {
  const start = html`<a class="button primary" href="${linkTo(request, "/describeBox.html")}">${icon("plus")}Describe your first box</a>
<p>Or <a href="${linkTo(request, "printLabels", { blank: 14 })}">print numbered labels</a> first,
or <a href="${linkTo(request, "importBoxes")}">import a spreadsheet</a>.</p>`;
  const text =
    "Describe a box, photograph what goes in, and stick its label on. Years later, one scan shows what is inside.";
  return emptyState("box", html`<h2>No boxes yet</h2>`, text, request.may("POST") && start);
}
