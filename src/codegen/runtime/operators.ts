// The operators that evaluate all their operands, as the verifier does: unbounded ints, exact reals, total division.
import { ContractError } from "./errors.js";
import { Rational } from "./rational.js";
import { compare, Compound, type Value } from "./values.js";

const LONGEST_STRING = 2 ** 24;

function illSorted(): never {
  throw new TypeError("an assertion has an operand of the wrong sort");
}

export const asInt = (value: Value): bigint => (typeof value === "bigint" ? value : illSorted());
export const asString = (value: Value): string => (typeof value === "string" ? value : illSorted());
export const asCompound = (value: Value): Compound => (value instanceof Compound ? value : illSorted());
const asReal = (value: Value): Rational => (value instanceof Rational ? value : new Rational(asInt(value)));

/** Euclidean: never negative, except that `x % 0` is `x`. */
function remainder(left: bigint, right: bigint): bigint {
  if (right === 0n) return left;
  const rest = left % right;
  return rest < 0n ? rest + (right < 0n ? -right : right) : rest;
}

function quotient(left: bigint, right: bigint): bigint {
  return right === 0n ? 0n : (left - remainder(left, right)) / right;
}

type Binary = (left: Value, right: Value) => Value;

function arithmetic(onInts: typeof quotient, method: "plus" | "minus" | "times" | "dividedBy"): Binary {
  return (left, right) =>
    typeof left === "bigint" && typeof right === "bigint" ? onInts(left, right) : asReal(left)[method](asReal(right));
}

const subtract = arithmetic((left, right) => left - right, "minus");

function floor(value: Value): bigint {
  return quotient(asReal(value).numerator, asReal(value).denominator);
}

function power(base: Value, exponent: Value): Value {
  if (typeof base === "bigint") return base ** asInt(exponent);
  return new Rational(asReal(base).numerator ** asInt(exponent), asReal(base).denominator ** asInt(exponent));
}

function concatenate(left: Value, right: Value): Value {
  if (typeof left !== "string") return new Compound("list", [...asCompound(left).items, ...asCompound(right).items]);
  if (left.length + asString(right).length <= LONGEST_STRING) return left + asString(right);
  throw new ContractError("overflow", `a string would be longer than ${String(LONGEST_STRING)} UTF-16 units`);
}

function without(collection: Value, unwanted: Value): Value {
  const { shape, items, entries } = asCompound(collection);
  const stays = (item: Value): boolean => asCompound(unwanted).find(item) < 0;
  if (shape === "set") return new Compound(shape, items.filter(stays));
  return Compound.map(entries.filter(([key]) => stays(key)));
}

export const UNARY = {
  not: (value) => value === false,
  negate: (value) => subtract(0n, value),
  abs: (value) => (asReal(value).numerator < 0n ? subtract(0n, value) : value),
  floor,
  ceil: (value) => -floor(subtract(0n, value)),
  toReal: asReal,
  len: (value) => BigInt((typeof value === "string" ? Array.from(value) : asCompound(value).items).length),
} satisfies Record<string, (value: Value) => Value>;

/** With more than two operands, they are applied from the left. */
export const BINARY = {
  "=": (left, right) => compare(left, right) === 0,
  "!=": (left, right) => compare(left, right) !== 0,
  "<": (left, right) => compare(left, right) < 0,
  "<=": (left, right) => compare(left, right) <= 0,
  ">": (left, right) => compare(left, right) > 0,
  ">=": (left, right) => compare(left, right) >= 0,
  "+": arithmetic((left, right) => left + right, "plus"),
  "-": subtract,
  "*": arithmetic((left, right) => left * right, "times"),
  "/": arithmetic(quotient, "dividedBy"),
  "%": (left, right) => remainder(asInt(left), asInt(right)),
  "**": power,
  "&": (left, right) => asInt(left) & asInt(right),
  min: (left, right) => (compare(left, right) <= 0 ? left : right),
  max: (left, right) => (compare(left, right) >= 0 ? left : right),
  concat: concatenate,
  startsWith: (text, part) => asString(text).startsWith(asString(part)),
  endsWith: (text, part) => asString(text).endsWith(asString(part)),
  contains: (text, part) => asString(text).includes(asString(part)),
  field: (record, index) => asCompound(record).items[Number(index)] ?? null,
  in: (item, collection) => asCompound(collection).find(item) >= 0,
  union: (left, right) => Compound.set([...asCompound(left).items, ...asCompound(right).items]),
  without,
  subset: (left, right) => asCompound(left).items.every((item) => asCompound(right).find(item) >= 0),
} satisfies Record<string, Binary>;

export const TERNARY = {
  index: (collection, key, absent) => {
    const found = asCompound(collection);
    return (found.shape === "list" ? found.items[Number(key)] : found.mapped[found.find(key)]) ?? absent;
  },
  store: (collection, key, value) => {
    const old = asCompound(collection);
    if (old.shape === "map") return Compound.map([...old.entries, [key, value]]);
    return new Compound("list", old.items.map((item, index) => (BigInt(index) === key ? value : item)));
  },
} satisfies Record<string, (first: Value, second: Value, third: Value) => Value>;
