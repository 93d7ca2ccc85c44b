import { isUtf8 } from "node:buffer";
import { type Dirent, lstatSync, opendirSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { resolve } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { realPath } from "../../lib/files/paths.js";
import { resolveChild } from "../../lib/files/resolve.js";
import { isReservedName } from "../../lib/files/scratch.js";
import { HTTPerror, notFound } from "../../lib/http/HTTPerror.js";
import { isBelow, makeTarget, type Target } from "../../lib/http/target.js";
import { quote } from "../../lib/text/problems.js";
import { FileRules } from "../files/FileRules.js";
import { type Found, type Place, URLfileLoader } from "../files/URLfileLoader.js";
import type { HTTPrequest } from "../http/HTTPrequest.js";
import type { URLdirectory } from "../http/URLdirectory.js";
import { isDeadLink } from "./obstacles.js";

/** A file or folder of a share, and the name that it was reached by. */
export interface Member extends Found {
  target: Target;
}

/** What a folder holds under one name. */
export interface Entry {
  name: string;
  /** The path on disk, where the name is no UTF-8. No URL leads there, and `name` only resembles it. */
  rawPath?: Buffer;
  /** Undefined unless it is a file or a folder that is open to the client. */
  member: Member | undefined;
  /** Whether it belongs to an area that is closed to the client, or is hidden from all. */
  isClosed: boolean;
}

/** Below any folder, this name leads to the page's script and style, for visitors who may fetch nothing but the share. */
export const ASSETS = ".oil2d-page";

const BATCH_SIZE = 256;

/** What Node reads in place of bytes that are no UTF-8. */
const REPLACEMENT = "\ufffd";

/** The tree of a share, as one client may see and change it. */
export class ShareTree extends URLfileLoader {
  /** @internal */
  override readonly isShare = true;
  protected readonly root: string;

  constructor(urlDirectory: URLdirectory, prefix: string, root: string) {
    super(urlDirectory, prefix, [root], { defaultFiles: [], untrusted: true });
    this.root = this.getDirectoryRoots()[0] ?? root;
  }

  /** @internal */
  isRoot({ entry }: Place): boolean {
    return entry === realPath(this.root);
  }

  /** @internal What is at a target; else 404. */
  async memberAt(request: HTTPrequest, target: Target): Promise<Member> {
    const found = this.find(target, (stats) => stats.isDirectory() || (stats.isFile() && !target.isFolder));
    if (!found) throw notFound();
    await this.admitTo(found, request);
    return { ...found, target: makeTarget(target.segments, found.stats.isDirectory()) };
  }

  /** @internal Where a target may be written: its folder exists, and it is free or an ordinary file or folder. */
  async placeToWrite(request: HTTPrequest, target: Target): Promise<Place> {
    const name = target.segments.at(-1) ?? "";
    if (Buffer.byteLength(name) > 255) throw new HTTPerror(414, "A file name can have 255 bytes at most.");
    if (target.segments.some((segment) => segment.includes("/")))
      throw new HTTPerror(400, "No file name holds a slash.");
    const place = this.placeIn(this.root, target);
    const isSpecial = place?.stats && !place.stats.isFile() && !place.stats.isDirectory();
    if (!place || isSpecial) throw new HTTPerror(403, `The name ${quote(name)} cannot be written.`);
    await this.admitTo(place, request);
    if (isDeadLink(place)) await this.checkLinksFree(request, place, request.method);
    if (!place.stats && !this.find(makeTarget(target.segments.slice(0, -1), true), (stats) => stats.isDirectory())) {
      throw new HTTPerror(409, `The folder for ${quote(name)} does not exist.`);
    }
    return place;
  }

  /** @internal Where a target leads, whether or not anything is there, if the client could use `method` on it. */
  async openPlace(request: HTTPrequest, target: Target, method: string): Promise<Place | undefined> {
    const place = this.placeIn(this.root, target);
    return place && (await this.isOpen(request, target, place, method)) ? place : undefined;
  }

  /** @internal The members of a folder on which the client could use `method`. Of the others, not even the name gets out. */
  async *membersOf(request: HTTPrequest, folder: Member, method: string): AsyncGenerator<Member> {
    for await (const batch of this.entriesOf(request, folder, method)) {
      for (const { member } of batch) if (member) yield member;
    }
  }

  /** @internal Whether anything below a folder, by its name or by its path on disk, has rules other than the folder's. */
  hasRulesBelow({ segments }: Target, real: string): boolean {
    const { areas, handlers } = this.urlDirectory;
    const path = makeTarget(segments, true).path.normalize();
    const isNested = ([prefix]: readonly [string, unknown]) => prefix !== path && isBelow(prefix, path);
    return (
      areas.entries.some(isNested) ||
      handlers.entries.some(isNested) ||
      FileRules.of(this.urlDirectory).reachesInto(real)
    );
  }

  /** @internal Whether the client could use `method` on all that a folder holds, but perhaps for links. */
  async isUniform(request: HTTPrequest, folder: Member, method: string): Promise<boolean> {
    return !this.hasRulesBelow(folder.target, folder.real) && this.isOpen(request, folder.target, folder, method);
  }

  /** @internal Throws 403 if a folder holds anything, however deep, on which the client could not use `method`. */
  async checkWhollyOpen(request: HTTPrequest, folder: Member, method: string): Promise<void> {
    if (!folder.target.isFolder || folder.entry !== folder.real || !this.hasRulesBelow(folder.target, folder.real))
      return;
    for await (const batch of this.entriesOf(request, folder, method)) {
      for (const { member, isClosed } of batch) {
        if (isClosed)
          throw new HTTPerror(403, `The folder holds something that you may not ${method}. Nothing was changed.`);
        if (member) await this.checkWhollyOpen(request, member, method);
      }
    }
  }

  /** @internal Throws 403 if an entry is or holds a link without which a closed area would lie open under its real name. */
  async checkLinksFree(request: HTTPrequest, { entry }: Place, method: string): Promise<void> {
    for (const area of new Set(FileRules.of(this.urlDirectory).areasBehind(entry))) {
      if (!(await area.admits(request.original, method)))
        throw new HTTPerror(403, `A link here leads to something that you may not ${method}.`);
    }
  }

  /** @internal The paths on disk that a write to a target could change. */
  pathsOf(target: Target): string[] {
    const place = this.placeIn(this.root, target);
    return place ? [place.entry, place.real] : [];
  }

  /** @internal */
  isTaken(target: Target): boolean {
    return this.find(target, () => true) !== undefined;
  }

  /** A link to nowhere is in no listing, so its name counts as free. */
  protected override placeIn(root: string, target: Target): Place | undefined {
    const place = super.placeIn(root, target);
    const name = target.segments.at(-1) ?? "";
    if (place || name.includes("/") || this.isHiddenName(name)) return place;
    const folder = super.placeIn(root, makeTarget(target.segments.slice(0, -1), true));
    const entry = `${folder?.real}/${name}`;
    const onDisk = { entry, real: entry, stats: undefined };
    return folder && isDeadLink(onDisk) ? this.placeAt(onDisk, realPath(root), target.path) : undefined;
  }

  /** Clients keep dot files of their own in a share. */
  protected override isHiddenName(name: string): boolean {
    return isReservedName(name);
  }

  /** @internal Entries are looked at synchronously, so they come in batches, and other requests get their turn in between. */
  async *entriesOf(request: HTTPrequest, folder: Member, method: string): AsyncGenerator<Entry[]> {
    const isUniform = await this.isUniform(request, folder, method);
    let hasOddNames = false;
    const directory = opendirSync(folder.real, { bufferSize: BATCH_SIZE });
    try {
      for (let dirent = directory.readSync(); dirent; dirent = directory.readSync()) {
        const batch: Entry[] = [];
        for (; dirent; dirent = batch.length < BATCH_SIZE ? directory.readSync() : null) {
          if (dirent.name.includes(REPLACEMENT)) {
            hasOddNames = true;
            continue;
          }
          const isPlain = isUniform && !dirent.isSymbolicLink() && !this.isHiddenName(dirent.name);
          batch.push(
            isPlain ? plainEntry(folder, dirent) : await this.#judgedEntry(request, folder, dirent.name, method),
          );
        }
        checkUnmoved(folder);
        yield batch;
        await nextTurn();
      }
    } finally {
      directory.closeSync();
    }
    if (hasOddNames) yield* this.#oddEntries(request, folder, method);
  }

  /** Only the bytes tell a name that is no UTF-8 from one that does hold the replacement character. */
  async *#oddEntries(request: HTTPrequest, folder: Member, method: string): AsyncGenerator<Entry[]> {
    for (const bytes of await readdir(folder.real, "buffer")) {
      const name = bytes.toString();
      if (!name.includes(REPLACEMENT)) continue;
      const entry = await this.#judgedEntry(request, folder, name, method);
      const rawPath = Buffer.concat([Buffer.from(`${folder.real}/`), bytes]);
      const isClosed = entry.isClosed || FileRules.of(this.urlDirectory).reachesInto(rawPath.toString());
      yield [isUtf8(bytes) ? entry : { name, rawPath, member: undefined, isClosed }];
      await nextTurn();
    }
  }

  async #judgedEntry(request: HTTPrequest, folder: Member, name: string, method: string): Promise<Entry> {
    const realRoot = realPath(this.root);
    const entry = `${folder.real}/${name}`;
    // A link that leads nowhere, or out of the share, is judged by where it lies.
    const onDisk = resolveChild(folder.real, name, realRoot) ?? { entry, real: entry, stats: undefined };
    const target = makeTarget([...folder.target.segments, name], onDisk.stats?.isDirectory() ?? false);
    const place = this.placeAt(onDisk, realRoot, target.path);
    const isOpen = place !== undefined && (await this.isOpen(request, target, place, method));
    return { name, member: isOpen ? asMember(place, target) : undefined, isClosed: !isOpen };
  }

  /** @internal Whether the client could use `method` on a place that it has reached by `target`. */
  async isOpen(request: HTTPrequest, { path }: Target, { guard }: Place, method: string): Promise<boolean> {
    const { areas, handlers } = this.urlDirectory;
    if (handlers.find(path) !== this) return false;
    for (const area of new Set([areas.find(path), guard])) {
      if (area && !(await area.admits(request.original, method))) return false;
    }
    return true;
  }
}

/** A member was judged by its real path. Throws 409 if, after a wait, that path leads through a link to somewhere else. */
export function checkUnmoved({ real }: Member): void {
  if (realPath(real) !== resolve(real))
    throw new HTTPerror(409, "A link has taken the place of this, or of a folder above it.");
}

/** An entry that is no link, in a folder with no rules below it, has the folder's own rules. */
function plainEntry({ real: folder, target: { segments, path }, guard }: Member, { name }: Dirent): Entry {
  const real = `${folder}/${name}`;
  const stats = lstatSync(real, { bigint: true, throwIfNoEntry: false });
  // Only the last segment is new, and a name on disk holds no slash.
  const isFolder = stats?.isDirectory() ?? false;
  const target = {
    segments: [...segments, name],
    isFolder,
    path: `${path}${name.replaceAll("%", "%25")}${isFolder ? "/" : ""}`,
    query: "",
  };
  return { name, member: asMember({ entry: real, real, stats, guard, isUntrusted: true }, target), isClosed: false };
}

function asMember({ entry, real, stats, guard, isUntrusted }: Place, target: Target): Member | undefined {
  return stats && (target.isFolder || stats.isFile()) ? { entry, real, stats, guard, isUntrusted, target } : undefined;
}
