import { LargeMap } from "../async/LargeMap.js";
import type { Work } from "../async/Work.js";
import type { Edit } from "./edit.js";
import { placesOf } from "./edit.js";

/** Most groups have one row, which then needs no array. */
type Group<R> = R | R[];

/** The groups as they will be after an edit. */
export interface Revised<R> {
  get(key: string): readonly R[];
  show(): void;
}

const NONE: readonly never[] = [];
/** An array that is pushed to reserves room for 16 more, so shorter ones are copied. */
const LONGEST_COPIED = 16;

/** A table's rows by keys that they have, each group in the table's order. */
export class Groups<R extends object> {
  readonly #groups = new LargeMap<Group<R>>();
  /** The groups that the last edit changed. They lie over the others, so that an edit of any size shows at once. */
  #latest = new Map<string, Group<R>>();

  constructor(private readonly keysOf: (row: R) => readonly string[]) {}

  get(key: string): readonly R[] {
    return listed(this.#latest.get(key) ?? this.#groups.get(key));
  }

  /** While the table is being read. */
  add(row: R): void {
    for (const key of this.keysOf(row)) join(this.#groups, key, row);
  }

  /** Works out what an edit does to the groups of these rows. */
  *revise(rows: readonly R[], { add, replace }: Edit<R>): Work<Revised<R>> {
    for (const [key, group] of this.#latest) {
      if (Array.isArray(group) && group.length === 0) this.#groups.delete(key);
      else this.#groups.set(key, group);
      yield;
    }
    this.#latest = new Map();

    const changed = new Map<string, Group<R>>();
    const successorsIn = (key: string, group: readonly R[]) =>
      group.flatMap((row) => {
        const next = replace.has(row) ? replace.get(row) : row;
        return next && (next === row || this.keysOf(next).includes(key)) ? next : [];
      });
    const joined = new Map<string, Group<R>>();
    for (const [before, after] of replace) {
      const keys = this.keysOf(before);
      for (const key of keys) if (!changed.has(key)) changed.set(key, packed(successorsIn(key, this.get(key))));
      for (const key of after ? this.keysOf(after) : NONE) if (!keys.includes(key)) join(joined, key, before);
      yield;
    }

    // A row that joins a group has to find its place among the others.
    const members = new Set<R>();
    for (const [key, group] of joined) {
      for (const row of this.get(key).concat(group)) members.add(row);
      yield;
    }
    const places = yield* placesOf(rows, members);
    for (const [key, group] of joined) {
      const all = this.get(key).concat(group);
      changed.set(
        key,
        packed(
          successorsIn(
            key,
            all.sort((a, b) => (places.get(a) ?? 0) - (places.get(b) ?? 0)),
          ),
        ),
      );
      yield;
    }

    for (const row of add) {
      for (const key of this.keysOf(row)) {
        if (!changed.has(key) && this.#groups.has(key)) changed.set(key, this.get(key).slice());
        join(changed, key, row);
      }
      yield;
    }
    return {
      get: (key) => listed(changed.get(key) ?? this.#groups.get(key)),
      show: () => {
        this.#latest = changed;
      },
    };
  }
}

function listed<R>(group: Group<R> | undefined): readonly R[] {
  return Array.isArray(group) ? group : group ? [group] : NONE;
}

function packed<R>(rows: R[]): Group<R> {
  return rows.length === 1 ? (rows[0] as R) : rows.slice();
}

function join<R>(groups: Pick<LargeMap<Group<R>>, "get" | "set">, key: string, row: R): void {
  const group = groups.get(key);
  if (!Array.isArray(group)) groups.set(key, group ? [group, row] : row);
  else if (group.length < LONGEST_COPIED) groups.set(key, group.toSpliced(group.length, 0, row));
  else group.push(row);
}
