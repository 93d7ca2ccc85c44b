import type { URLfileLoader } from "../../classes/files/URLfileLoader.js";
import { HTTPhandler } from "../../classes/http/HTTPhandler.js";
import type { HTTPrequest } from "../../classes/http/HTTPrequest.js";
import { andThen, type Soon } from "../../lib/async/soon.js";
import type { Content } from "../../lib/html/html.js";
import { HTTPerror } from "../../lib/http/HTTPerror.js";
import type { Reply } from "../../lib/http/reply.js";
import type { Reducer } from "../../lib/images/Reducer.js";
import type { Editor, Inventory } from "../../lib/inventory/Inventory.js";
import type { Search } from "../../lib/inventory/search/Search.js";
import { pictureSourceFor } from "./photoFiles.js";
import { pictureSources } from "./pictures.js";
import { OPERATION_HEADER } from "./routes.js";

/** What the scripts of one site share. */
export interface SiteApp {
  inventory: Inventory;
  search: Search;
  reducer: Reducer;
  /** The site's pages, where the two forms are found. */
  pages: URLfileLoader;
  photos: URLfileLoader;
  /** Is aborted when the site ends. Undefined in a CGI run, which does no work in the background. */
  ending: AbortSignal | undefined;
}

/** The same, with the visitor as the history will name them. */
export interface App extends SiteApp, Editor {
  /** For the top of every page. A device says there that it has made the page itself. */
  notice?: Content;
}

/** What a page needs to find and count boxes. */
export type Searched = Pick<App, "inventory" | "search">;

type Method = "GET" | "POST" | "PUT" | "DELETE";

/** A script is a function for each method that it serves. */
export type Script = Partial<Record<Method, Handler>>;

export type Handler = (request: HTTPrequest, app: App) => Soon<Reply>;

/** Gives the script for a request's path, and the state that it works on. */
export type Loaded = { scriptFor(request: HTTPrequest): Script; app: SiteApp };

/** Runs a script inside the daemon, on tables that are as the disk has them. Its code is loaded on first use. */
export class InventoryScript extends HTTPhandler {
  readonly #load: () => Promise<Loaded>;
  #loaded: Loaded | undefined;
  #lastLook = 0;

  constructor(load: () => Promise<Loaded>) {
    super();
    this.#load = load;
  }

  override getRequest(request: HTTPrequest): Soon<Reply> {
    return this.#run("GET", request);
  }

  override postRequest(request: HTTPrequest): Soon<Reply> {
    return this.#run("POST", request);
  }

  override putRequest(request: HTTPrequest): Soon<Reply> {
    return this.#run("PUT", request);
  }

  override deleteRequest(request: HTTPrequest): Soon<Reply> {
    return this.#run("DELETE", request);
  }

  override optionsRequest(request: HTTPrequest): Soon<Reply> {
    return andThen(this.#ready(), () => super.optionsRequest(request));
  }

  override extensionRequest(request: HTTPrequest): Soon<Reply> {
    return andThen(this.#ready(), () => super.extensionRequest(request));
  }

  override httpMethods(request: HTTPrequest): string[] {
    const methods = Object.keys(this.#loaded?.scriptFor(request) ?? {});
    return [...methods.flatMap((method) => (method === "GET" ? [method, "HEAD"] : method)), "OPTIONS"];
  }

  #ready(): Soon<Loaded> {
    return this.#loaded ?? this.#load().then((loaded) => (this.#loaded ??= loaded));
  }

  #run(method: Method, request: HTTPrequest): Soon<Reply> {
    return andThen(this.#ready(), ({ scriptFor, app: shared }) => {
      const app = appFor(request, shared);
      const own = scriptFor(request)[method];
      if (!own) throw this.notAllowed(request);
      const run = method !== "GET" && OPERATION_HEADER in request.headers ? withReceipt(own) : own;
      // Under load, one look at the disk serves the requests of a millisecond. A write always looks again.
      const now = performance.now();
      if (now - this.#lastLook < 1) return run(request, app);
      this.#lastLook = now;
      return andThen(app.inventory.refresh(), () => run(request, app));
    });
  }
}

/** For a request that a device will send again, as an operation, if it hears no answer. */
function withReceipt(run: Handler): Handler {
  return async (request, app) => {
    const { onlyOnce } = await import("../../lib/inventory/sync/receipts.js");
    return run(request, { ...app, inventory: onlyOnce(app.inventory, String(request.headers[OPERATION_HEADER])) });
  };
}

export function appFor(request: HTTPrequest, shared: SiteApp): App {
  if (!pictureSources.has(request.site)) pictureSources.set(request.site, pictureSourceFor(shared));
  return { ...shared, user: request.visitor?.name ?? "" };
}

/** A form can only POST, so a script that deletes has to ask for the right method itself. */
export function checkMayDelete(request: HTTPrequest): void {
  if (!request.may("DELETE")) throw new HTTPerror(403, "Deleting needs the method DELETE, which you do not have.");
}

/** The history holds what people have deleted, so it is not for those who may only look. */
export function checkMayReadHistory(request: HTTPrequest): void {
  if (request.may("POST")) return;
  if (!request.userName && request.area) throw request.area.askForCredentials(request, true);
  throw new HTTPerror(403, "Reading the history needs the method POST, which you do not have.");
}

/** A field of a query or a form that must be there. */
export function required(fields: URLSearchParams, name: string): string {
  const value = fields.get(name)?.trim();
  if (!value) throw new HTTPerror(400, `The parameter ${name} is missing.`);
  return value;
}

/** A whole number in a query, within its bounds. */
export function wholeNumber(query: URLSearchParams, name: string, standard: number, least = 0, most = 1e9): number {
  const text = query.get(name)?.trim() || String(standard);
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  const range = most === 1e9 ? `from ${least} up` : `from ${least} to ${most}`;
  throw new HTTPerror(400, `The parameter ${name} must be a whole number ${range}.`);
}
