import type { BigIntStats } from "node:fs";
import { extname, join, resolve, sep } from "node:path";
import type { Soon } from "../../lib/async/soon.js";
import { DEFAULT_FILES } from "../../lib/config/profile.js";
import { isWithin, realPath } from "../../lib/files/paths.js";
import { type DiskPath, resolveBelow, resolveFrom } from "../../lib/files/resolve.js";
import { HTTPerror, notFound } from "../../lib/http/HTTPerror.js";
import { type Reply, redirect } from "../../lib/http/reply.js";
import { formatTarget, makeTarget, segmentsOf, type Target } from "../../lib/http/target.js";
import type { URLprotectedFile } from "../access/URLprotectedFile.js";
import { HTTPhandler } from "../http/HTTPhandler.js";
import type { HTTPrequest } from "../http/HTTPrequest.js";
import type { URLdirectory } from "../http/URLdirectory.js";
import { FileRules } from "./FileRules.js";
import { HTTPrawCachedFile } from "./HTTPrawCachedFile.js";

export interface LoaderOptions {
  /** The files that stand for their folder, in order. */
  defaultFiles?: readonly string[];
  /** Whether visitors chose the content: it then runs no includes, and no scripts in the site's origin. */
  untrusted?: boolean;
}

/** A path that this loader may use, with the rules that hold there. */
export interface Place extends DiskPath {
  /** The protected area that the file belongs to, under whichever name. */
  guard: URLprotectedFile | undefined;
  isUntrusted: boolean;
}

/** A place with a file or a folder in it. */
export interface Found extends Place {
  stats: BigIntStats;
}

/** @internal What runs the scripts among a loader's files. */
export interface ScriptRunner extends HTTPhandler {
  /** The program that runs a file of this name, if any does. */
  handlerFor(name: string): string | undefined;
}

/** Serves the files of some folders, searched in order, below a prefix, and keeps them in the site's cache. */
export class URLfileLoader extends HTTPhandler {
  /** @internal */
  readonly isShare: boolean = false;
  readonly urlDirectory: URLdirectory;
  readonly prefix: string;
  private readonly roots: readonly string[];
  private readonly defaultFiles: readonly string[];
  private readonly untrusted: boolean;
  readonly #prefixLength: number;
  /** By real path. A promise while the file is being read, so that a crowd reads it once. */
  readonly #files = new Map<string, Soon<HTTPrawCachedFile>>();
  #withoutIndex: HTTPhandler | undefined;
  #runner: ScriptRunner | undefined;

  constructor(urlDirectory: URLdirectory, prefix: string, roots: readonly string[], options: LoaderOptions = {}) {
    super();
    this.urlDirectory = urlDirectory;
    this.prefix = prefix;
    this.roots = roots.map((root) => resolve(root));
    this.defaultFiles = options.defaultFiles ?? DEFAULT_FILES;
    this.untrusted = options.untrusted ?? false;
    this.#prefixLength = segmentsOf(prefix).length;
    urlDirectory.registerDirectoryHandler(prefix, this);
    FileRules.of(urlDirectory).mounts.add(this);
  }

  getDirectoryRoots(): readonly string[] {
    return this.roots;
  }

  getDefaultFiles(): readonly string[] {
    return this.defaultFiles;
  }

  /** The area that protects the prefix. */
  getAccessController(): URLprotectedFile | undefined {
    return this.urlDirectory.areas.find(this.prefix);
  }

  /** @internal What answers for the prefix itself while it has no default file. */
  setHome(handler: HTTPhandler): void {
    this.#withoutIndex = handler;
  }

  /** @internal */
  runScriptsWith(runner: ScriptRunner): void {
    this.#runner = runner;
  }

  /** @internal */
  override visitorsOwnObject({ target }: HTTPrequest): HTTPhandler {
    return this.#runner && this.findScript(target) ? this.#runner : this;
  }

  /** @internal The script that a target names or leads through, with the segments that name it. */
  findScript(target: Target): (Found & { names: readonly string[] }) | undefined {
    const { segments, isFolder } = target;
    const scriptAt = (names: readonly string[]) => {
      const found = this.findFile(makeTarget(names, false));
      return found && this.#isScript(found) ? { ...found, names } : undefined;
    };
    for (const [at, name] of segments.entries()) {
      if (!this.#runner?.handlerFor(name)) continue;
      const names = segments.slice(0, at + 1);
      if (!this.find(makeTarget(names, true), (stats) => stats.isDirectory())) return scriptAt(names);
    }
    if (!isFolder) return scriptAt(segments);
    const index = this.defaultFiles.find((name) => this.findFile(makeTarget([...segments, name], false)));
    return index === undefined ? undefined : scriptAt([...segments, index]);
  }

  override async getRequest(request: HTTPrequest): Promise<Reply> {
    const { target } = request;
    const file = await this.load(target);
    if (file) return file.getRequest(request);
    if (this.#withoutIndex && target.path === this.prefix) return this.#withoutIndex.getRequest(request);

    const folder = this.find(target, (stats) => stats.isDirectory());
    if (!folder) throw notFound();
    if (target.isFolder) return this.folderRequest(request, folder);
    return redirect(301, request.link(formatTarget(makeTarget(target.segments, true, target.query))));
  }

  /** @internal */
  override checkGuard(request: HTTPrequest): Soon<void> {
    const { target } = request;
    return request.pass((this.findFile(target) ?? this.find(target, (stats) => stats.isDirectory()))?.guard);
  }

  /** @internal */
  override async objectFor(target: Target): Promise<HTTPhandler> {
    return (await this.load(target)) ?? this;
  }

  /** @internal The cached object for the file at a target, read anew if it has changed. */
  async load(target: Target): Promise<HTTPrawCachedFile | undefined> {
    const found = this.findFile(target);
    if (!found) return undefined;
    if (this.#isScript(found) || this.#isIdlePHP(found)) {
      throw new HTTPerror(403, 'The text of a script is not served. A "cgiHandler" line in etc/oil2d.conf runs it.');
    }
    const pending = this.#files.get(found.real);
    let file = pending instanceof Promise ? await pending : pending;
    if (!file?.holds(found)) {
      file?.deleteYourself();
      file = await this.#read(found);
    }
    file.adopt(target);
    return file;
  }

  /** @internal The file that a GET of the target serves: its own, or its folder's default file. */
  findFile(target: Target): Found | undefined {
    if (!target.isFolder) return this.find(target, (stats) => stats.isFile());
    for (const name of this.defaultFiles) {
      const found = this.findFile(makeTarget([...target.segments, name], false));
      if (found) return found;
    }
    return undefined;
  }

  /** @internal Finds many files in a row, without asking again for each where the roots lead. */
  fileFinder(): (target: Target) => Found | undefined {
    const realRoots = this.roots.map(realPath);
    return (target) => this.find(target, (stats) => stats.isFile(), realRoots);
  }

  /** @internal */
  forget(real: string, file: HTTPrawCachedFile): void {
    if (this.#files.get(real) === file) this.#files.delete(real);
  }

  /** @internal */
  foldersFor(path: string): string[] {
    const segments = segmentsOf(path).slice(this.#prefixLength);
    return this.roots.flatMap((root) => {
      const written = join(root, ...segments);
      try {
        return [written, resolveBelow(root, segments)?.real ?? written];
      } catch {
        // A folder that the daemon may not enter fails its own requests, not those of the whole site.
        return [written];
      }
    });
  }

  /** The first of the roots' entries for a target that is of the wanted kind. */
  protected find(target: Target, isWanted: (stats: BigIntStats) => boolean, realRoots?: string[]): Found | undefined {
    for (const [at, root] of this.roots.entries()) {
      const realRoot = realRoots?.[at] ?? realPath(root);
      const onDisk = this.#resolve(realRoot, target);
      const place = onDisk?.stats && isWanted(onDisk.stats) && this.placeAt(onDisk, realRoot, target.path);
      if (place) return place as Found;
    }
    return undefined;
  }

  /** Where a target leads in one root; undefined where it may not lead. */
  protected placeIn(root: string, target: Target): Place | undefined {
    const realRoot = realPath(root);
    const onDisk = this.#resolve(realRoot, target);
    return onDisk && this.placeAt(onDisk, realRoot, target.path);
  }

  /** Applies the site's rules to a path that was reached by the name `path`. */
  protected placeAt(onDisk: DiskPath, realRoot: string, path: string): Place | undefined {
    const { areas } = this.urlDirectory;
    const rules = FileRules.of(this.urlDirectory);
    const { real, entry, stats } = onDisk;
    const paths = real === entry ? [real] : [real, entry];
    const realNames = (isWithin(real, realRoot) ? real.slice(realRoot.length) : real).split(sep);
    if (realNames.some((name) => this.isHiddenName(name)) || paths.some((each) => rules.isHidden(each)))
      return undefined;
    const isUntrusted = this.untrusted || paths.some((each) => rules.isShared(each));
    return { entry, real, stats, guard: rules.guardOf(onDisk, areas.find(path)), isUntrusted };
  }

  /** Throws 401 or 403 for a place that the access check has not seen: a further one, or one found again after a wait. */
  protected async admitTo({ guard }: Place, request: HTTPrequest): Promise<void> {
    await request.pass(guard);
  }

  /** Dot files are private by custom, but /.well-known/ is public by RFC 8615. */
  protected isHiddenName(name: string): boolean {
    return name.startsWith(".") && name !== ".well-known";
  }

  /** A GET of a folder without a default file. */
  protected folderRequest(_request: HTTPrequest, _folder: Found): Soon<Reply> {
    throw new HTTPerror(404, "This folder has no page of its own.");
  }

  override handlerReplaced(): void {
    this.deleteYourself();
  }

  protected override delete(): void {
    FileRules.of(this.urlDirectory).mounts.delete(this);
    this.urlDirectory.unregisterDirectoryHandler(this.prefix, this);
    for (const file of this.#files.values()) if (!(file instanceof Promise)) file.deleteYourself();
    super.delete();
  }

  #resolve(realRoot: string, target: Target): DiskPath | undefined {
    const segments = target.segments.slice(this.#prefixLength);
    return segments.some((name) => this.isHiddenName(name)) ? undefined : resolveFrom(realRoot, segments);
  }

  /** What a visitor may have written is never one. */
  #isScript({ entry, real, isUntrusted }: Found): boolean {
    return !isUntrusted && (this.#runner?.handlerFor(entry) ?? this.#runner?.handlerFor(real)) !== undefined;
  }

  /** PHP files hold passwords, and are copied among the pages before anything is set up to run them. */
  #isIdlePHP({ real, isUntrusted }: Found): boolean {
    return !isUntrusted && extname(real).toLowerCase() === ".php" && !this.urlDirectory.mediaTypes.has("php");
  }

  async #read(found: Found): Promise<HTTPrawCachedFile> {
    const hasIncludes = /\.shtml$/i.test(found.real) && !found.isUntrusted;
    const reading = hasIncludes
      ? import("./HTTPcachedFile.js").then(({ HTTPcachedFile }) => new HTTPcachedFile(this, found).createFromFile())
      : new HTTPrawCachedFile(this, found).createFromFile();
    this.#files.set(found.real, reading);
    let file: HTTPrawCachedFile | undefined;
    try {
      file = await reading;
      return file;
    } finally {
      if (this.#files.get(found.real) === reading) {
        if (file && !file.isDeleted) this.#files.set(found.real, file);
        else this.#files.delete(found.real);
      }
    }
  }
}
