// Values in the exact form that assertions are checked on. conversion.ts has their other forms.
import { Rational } from "./rational.js";

/** A member of an enum. */
export class Member {
  readonly index: number;
  readonly name: string;

  constructor(index: number, name: string) {
    this.index = index;
    this.name = name;
  }
}

/** An int is a bigint, a unit is null, and a value of an opaque sort is a string. */
export type Value = bigint | Rational | boolean | string | null | Member | Compound;

/** A record, list, set or map. Equal ones have the same parts in the same order. */
export class Compound {
  /** A record's is the names of its fields. */
  readonly shape: "list" | "set" | "map" | readonly string[];
  /** The fields or elements, or the keys of a map. Those of a set or map are sorted, and distinct. */
  readonly items: readonly Value[];
  /** A map's values. */
  readonly mapped: readonly Value[];
  /** How many values it is made of, at any depth. */
  readonly weight: number;

  constructor(shape: Compound["shape"], items: readonly Value[], mapped: readonly Value[] = []) {
    [this.shape, this.items, this.mapped] = [shape, items, mapped];
    this.weight = [items, mapped].reduce((sum, parts) => parts.reduce<number>((n, part) => n + weightOf(part), sum), 1);
  }

  static set(items: readonly Value[]): Compound {
    return new Compound("set", Compound.map(items.map((item) => [item, null])).items);
  }

  /** The last entry for a key stands. */
  static map(entries: readonly (readonly [Value, Value])[]): Compound {
    const sorted = [...entries].sort(([left], [right]) => compare(left, right));
    const kept = sorted.filter(([key], index) => {
      const next = sorted[index + 1];
      return !next || compare(key, next[0]) !== 0;
    });
    return new Compound("map", kept.map(([key]) => key), kept.map(([, value]) => value));
  }

  get entries(): [Value, Value][] {
    return this.items.map((key, index) => [key, this.mapped[index] ?? null]);
  }

  /** Where in `items` a collection has this, or -1. */
  find(item: Value): number {
    if (this.shape === "list") return this.items.findIndex((other) => compare(other, item) === 0);
    for (let [low, high] = [0, this.items.length]; low < high; ) {
      const middle = (low + high) >>> 1;
      const order = compare(this.items[middle] ?? null, item);
      if (order === 0) return middle;
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    return -1;
  }
}

export function weightOf(value: Value): number {
  return value instanceof Compound ? value.weight : 1;
}

/** By code point. JavaScript's own order is by UTF-16 unit, which puts U+10000 before U+E000. */
function compareStrings(left: string, right: string): number {
  if (left === right) return 0;
  let index = 0;
  while (left[index] === right[index]) index++;
  return (left.codePointAt(index) ?? -1) - (right.codePointAt(index) ?? -1);
}

function compareAll(left: readonly Value[], right: readonly Value[]): number {
  for (let index = 0; index < left.length && index < right.length; index++) {
    const order = compare(left[index] ?? null, right[index] ?? null);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

/** Negative, zero or positive, for two values of one sort. */
export function compare(left: Value, right: Value): number {
  if (typeof left === "bigint" && typeof right === "bigint") return left < right ? -1 : Number(left > right);
  if (typeof left === "string" && typeof right === "string") return compareStrings(left, right);
  if (left instanceof Rational && right instanceof Rational) return left.compare(right);
  if (left instanceof Member && right instanceof Member) return left.index - right.index;
  if (left instanceof Compound && right instanceof Compound) {
    return compareAll(left.items, right.items) || compareAll(left.mapped, right.mapped);
  }
  return Number(left === true) - Number(right === true);
}

const LARGEST_INT = BigInt(Number.MAX_SAFE_INTEGER);
const FRACTION_BOUND = 1n << 4096n;
export const LARGEST_WEIGHT = 100_000;

/** Why a value that is kept from one message to the next is too large, if it is. */
export function excess(value: Value): string | undefined {
  if (typeof value === "bigint" && (value > LARGEST_INT || value < -LARGEST_INT)) {
    return "is beyond the safe integers (±(2^53 - 1))";
  }
  if (value instanceof Rational) {
    const { numerator, denominator } = value;
    if (numerator >= FRACTION_BOUND || -numerator >= FRACTION_BOUND || denominator >= FRACTION_BOUND) {
      return "needs a fraction of more than 4096 bits";
    }
  }
  if (!(value instanceof Compound)) return undefined;
  if (value.weight > LARGEST_WEIGHT) return `is made of more than ${String(LARGEST_WEIGHT)} values`;
  for (const part of [...value.items, ...value.mapped]) {
    const problem = excess(part);
    if (problem !== undefined) return problem;
  }
  return undefined;
}
