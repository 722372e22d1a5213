// Values have three forms: exact for checking, JSON on the wire, and plain for the application.
import { ContractError } from "./errors.js";
import { Rational } from "./rational.js";
import { Compound, excess, LARGEST_WEIGHT, Member, type Value } from "./values.js";

/** A bare name is `int`, `real`, `bool`, `string`, `unit`, or that of an opaque sort, whose values are strings. */
export type Sort =
  | string
  | { readonly name: string; readonly members: readonly string[] }
  | { readonly name: string; readonly fields: readonly (readonly [name: string, sort: Sort])[] }
  | { readonly name: string; readonly list: Sort }
  | { readonly name: string; readonly set: Sort }
  | { readonly name: string; readonly map: readonly [key: Sort, value: Sort] };

export type Json = number | boolean | string | null | readonly Json[] | { readonly [field: string]: Json };

export function nameOf(sort: Sort): string {
  return typeof sort === "string" ? sort : sort.name;
}

const LONE_SURROGATE = /\p{Surrogate}/u;

function decodeReal(raw: unknown): Rational | undefined {
  if (typeof raw === "number") return Number.isFinite(raw) ? Rational.of(raw) : undefined;
  if (typeof raw === "string") return Rational.parse(raw);
  return raw instanceof Rational ? raw : undefined;
}

function decodePlain(sort: string, raw: unknown): Value | undefined {
  switch (sort) {
    case "int":
      return typeof raw === "number" && Number.isInteger(raw) ? BigInt(raw) : undefined;
    case "real":
      return decodeReal(raw);
    case "bool":
      return typeof raw === "boolean" ? raw : undefined;
    case "unit":
      return raw === null ? null : undefined;
    default:
      return typeof raw === "string" && !LONE_SURROGATE.test(raw) ? raw : undefined;
  }
}

/** It follows the sort and not the data, so it goes no deeper than the sort does. Its errors quote no data. */
class Decoder {
  readonly #name: string;
  readonly #place: string;
  #weight = 0;

  constructor(name: string, place: string) {
    [this.#name, this.#place] = [name, place];
  }

  value(sort: Sort, raw: unknown, path: string): Value {
    if (++this.#weight > LARGEST_WEIGHT) {
      const limit = `is made of more than ${String(LARGEST_WEIGHT)} values`;
      throw new ContractError("overflow", `${this.#name}${this.#place} ${limit}`);
    }
    const value = typeof sort === "string" ? decodePlain(sort, raw) : this.#declared(sort, raw, path);
    return value === undefined ? this.#refuse(path, `must be of sort ${nameOf(sort)}`) : value;
  }

  #refuse(path: string, problem: string): never {
    throw new ContractError("sort", `${this.#name}${path}${this.#place} ${problem}`);
  }

  #declared(sort: Exclude<Sort, string>, raw: unknown, path: string): Value | undefined {
    if ("members" in sort) {
      if (typeof raw !== "string" || !sort.members.includes(raw)) return undefined;
      return new Member(sort.members.indexOf(raw), raw);
    }
    if ("fields" in sort) {
      if (typeof raw !== "object" || raw === null || Symbol.iterator in raw) return undefined;
      const items = sort.fields.map(([name, of]) => this.value(of, Reflect.get(raw, name), `${path}.${name}`));
      return new Compound(sort.fields.map(([name]) => name), items);
    }
    const native = ("set" in sort && raw instanceof Set) || ("map" in sort && raw instanceof Map);
    if (!native && !Array.isArray(raw)) return undefined;
    const [parts, inner] = [raw as Iterable<unknown>, `${path}[…]`];
    if ("list" in sort) return new Compound("list", Array.from(parts, (part) => this.value(sort.list, part, inner)));
    const entries = Array.from(parts, (part): [Value, Value] => {
      if ("set" in sort) return [this.value(sort.set, part, inner), null];
      if (!Array.isArray(part) || part.length !== 2) this.#refuse(inner, "must be a pair of a key and a value");
      return [this.value(sort.map[0], part[0], inner), this.value(sort.map[1], part[1], inner)];
    });
    const map = Compound.map(entries);
    if (map.items.length < entries.length) this.#refuse(path, `has ${"set" in sort ? "an element" : "a key"} twice`);
    return "set" in sort ? new Compound("set", map.items) : map;
  }
}

export function requireInRange(name: string, value: Value): Value {
  const problem = excess(value);
  if (problem !== undefined) throw new ContractError("overflow", `${name} ${problem}`);
  return value;
}

/** The exact form of something from the wire or the application. A ContractError calls it `name`, then `place`. */
export function decode(sort: Sort, raw: unknown, name: string, place = ""): Value {
  return requireInRange(name + place, new Decoder(name, place).value(sort, raw, ""));
}

function asObject<Part>(names: readonly string[], parts: readonly Part[]): Record<string, Part> {
  return Object.fromEntries(names.map((name, index) => [name, parts[index] as Part]));
}

/** For the application. A real becomes the nearest number, unless it is wanted `exact`. */
export function present(value: Value, exact = false): unknown {
  if (typeof value === "bigint") return Number(value);
  if (value instanceof Rational) return exact ? value : value.toNumber();
  if (value instanceof Member) return value.name;
  if (!(value instanceof Compound)) return value;
  const { shape, mapped } = value;
  const items = value.items.map((item) => present(item, exact));
  if (shape === "list") return items;
  if (shape === "set") return new Set(items);
  if (shape === "map") return new Map(items.map((key, index) => [key, present(mapped[index] ?? null, exact)]));
  return asObject(shape, items);
}

/** For the wire and the log. A real that no number stands for is written as a fraction. */
export function encode(value: Value): Json {
  if (typeof value === "bigint") return Number(value);
  if (value instanceof Member) return value.name;
  if (value instanceof Rational) {
    const nearest = value.toNumber();
    return Number.isFinite(nearest) && value.compare(nearest) === 0 ? nearest : value.toString();
  }
  if (!(value instanceof Compound)) return value;
  if (value.shape === "map") return value.entries.map((entry) => entry.map(encode));
  return typeof value.shape === "string" ? value.items.map(encode) : asObject(value.shape, value.items.map(encode));
}
