import { type BigIntStats, existsSync, readFileSync } from "node:fs";
import { mkdir, readdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { syncFolder, writeAtomically } from "../files/atomic.js";
import { errorMessage, ignoreMissing } from "../files/errors.js";
import { checkFormatVersion } from "../files/formats.js";
import { stampFile } from "../files/stamp.js";
import type { Log } from "../log/Log.js";
import { toKey } from "./keys.js";
import { CREATION_DATE, creationDate } from "./times.js";

/** A resource's dead properties: each element as XML, by its name in the form "{namespace}name". */
export type DeadProperties = ReadonlyMap<string, string>;

const FORMAT_VERSION = 1;
const NONE: DeadProperties = new Map();

/** No file in a share can have this name. */
const PROPERTIES_FILE = ".oil2d-properties";

/**
 * Dead properties, in a tree of folders that shadows the shares. So they take no memory, and moving or deleting a
 * folder moves or deletes those of all its members in one step.
 */
export class PropertyStore {
  constructor(
    readonly folder: string,
    private readonly siteFolder: string,
    private readonly log: Log,
  ) {}

  /** The folder that holds the properties of a path and of all below it. It exists only if there are any. */
  shadowOf(real: string): string {
    return join(this.folder, toKey(real, this.siteFolder));
  }

  /** The names of a folder's members that may have properties. */
  async namesIn(real: string): Promise<Set<string>> {
    return new Set(this.#hasAnyWithin(real) ? await readdir(this.shadowOf(real)).catch(ignoreMissing) : []);
  }

  #hasAnyWithin(real: string): boolean {
    return existsSync(this.shadowOf(real));
  }

  /** Changes with a path's properties. */
  stampOf(real: string): string {
    return stampFile(join(this.shadowOf(real), PROPERTIES_FILE));
  }

  read(real: string): DeadProperties {
    const file = join(this.shadowOf(real), PROPERTIES_FILE);
    if (!existsSync(file)) return NONE;
    try {
      const text = readFileSync(file, "utf8");
      if (text === "") return NONE;
      const { version, properties } = JSON.parse(text);
      checkFormatVersion(version, FORMAT_VERSION);
      return new Map(Object.entries<string>(properties));
    } catch (error) {
      this.log.error(`${file}: ${errorMessage(error)}; its WebDAV properties are left out`);
      return NONE;
    }
  }

  /** `shadow` is the path's own, or one that is being prepared for a copy. */
  async write(shadow: string, properties: DeadProperties): Promise<void> {
    const file = join(shadow, PROPERTIES_FILE);
    if (properties.size === 0) return rm(file).then(() => syncFolder(shadow), ignoreMissing);
    return writeAtomically(file, format(properties), 0o600);
  }

  /** For a file that is about to be made anew, which gives it a new birth time on disk (RFC 4918, section 15.1). */
  async keepCreationDate(real: string, stats: BigIntStats): Promise<void> {
    const [old, shadow] = [this.read(real), this.shadowOf(real)];
    if (old.has(CREATION_DATE)) return;
    const properties = new Map(old).set(CREATION_DATE, creationDate(stats));
    try {
      if (old.size > 0) return await this.write(shadow, properties);
      // The date alone is not worth three syncs for each file. At worst, a power cut leaves this file empty.
      await mkdir(shadow, { recursive: true });
      await writeFile(join(shadow, PROPERTIES_FILE), format(properties), { mode: 0o600 });
    } catch (error) {
      this.log.warn(`cannot keep the creation date of ${real}: ${errorMessage(error)}`);
    }
  }

  /** Forgets the properties of a path and of all below it. */
  async remove(real: string): Promise<void> {
    if (this.#hasAnyWithin(real)) await rm(this.shadowOf(real), { recursive: true, force: true });
  }
}

function format(properties: DeadProperties): string {
  return JSON.stringify({ version: FORMAT_VERSION, properties: Object.fromEntries(properties) });
}
