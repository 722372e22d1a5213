import { createHash } from "node:crypto";

/** The same seed always gives the same choices. */
export class Random {
  readonly #seed: string;
  #drawn = 0;

  constructor(seed: string) {
    this.#seed = seed;
  }

  below(bound: number): number {
    const hash = createHash("sha256").update(`${this.#seed} ${String(this.#drawn++)}`);
    return hash.digest().readUInt32BE() % bound;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)] as Item;
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const keyed = items.map((item) => ({ item, key: this.below(2 ** 30) }));
    return keyed.sort((left, right) => left.key - right.key).map(({ item }) => item);
  }
}
