const SHELF_BITS = 5;

/** A map in no order, kept as many. One Map of half a million keys holds everything up whenever it has to grow. */
export class LargeMap<Value> {
  readonly #shelves: Map<string, Value>[] = [];

  get size(): number {
    return this.#shelves.reduce((sum, { size }) => sum + size, 0);
  }

  get(key: string): Value | undefined {
    return this.#shelfOf(key).get(key);
  }

  has(key: string): boolean {
    return this.#shelfOf(key).has(key);
  }

  set(key: string, value: Value): void {
    this.#shelfOf(key).set(key, value);
  }

  delete(key: string): void {
    this.#shelfOf(key).delete(key);
  }

  *keys(): Generator<string> {
    for (const shelf of this.#shelves) if (shelf) yield* shelf.keys();
  }

  #shelfOf(key: string): Map<string, Value> {
    let hash = 0;
    for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x9e3779b1);
    const number = hash >>> (32 - SHELF_BITS);
    this.#shelves[number] ??= new Map();
    return this.#shelves[number];
  }
}
