import { isBelow } from "../../lib/http/target.js";

/** Values by folder path, found by the longest one that a path lies below, in whichever Unicode form. */
export class PrefixTable<T> {
  /** Longest first. A site has a handful, so a scan beats a tree. */
  #entries: [prefix: string, value: T][] = [];

  get entries(): readonly (readonly [prefix: string, value: T])[] {
    return this.#entries;
  }

  /** Gives the value that had the prefix before. */
  set(prefix: string, value: T): T | undefined {
    const replaced = this.delete(prefix);
    this.#entries.push([prefix.normalize(), value]);
    this.#entries.sort(([a], [b]) => b.length - a.length);
    return replaced;
  }

  get(prefix: string): T | undefined {
    return this.#entries.find(([other]) => other === prefix.normalize())?.[1];
  }

  delete(prefix: string): T | undefined {
    const value = this.get(prefix);
    this.#entries = this.#entries.filter(([other]) => other !== prefix.normalize());
    return value;
  }

  find(path: string): T | undefined {
    const normal = /[^ -~]/.test(path) ? path.normalize() : path;
    return this.#entries.find((entry) => isBelow(normal, entry[0]))?.[1];
  }
}
