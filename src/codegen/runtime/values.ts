// Values have three forms: exact for checking, JSON on the wire, and plain for the application.
import { Rational } from "./rational.js";

/** `int`, `real`, `bool`, `string`, `unit`, or the name of an opaque sort, whose values are strings. */
export type Sort = string;

/** The exact form: an int is a bigint, and a unit is null. */
export type Value = bigint | Rational | boolean | string | null;

/** The form on the wire, and the one that the application sees. */
export type Plain = number | boolean | string | null;

const LONE_SURROGATE = /\p{Surrogate}/u;
const LARGEST_INT = BigInt(Number.MAX_SAFE_INTEGER);
const FRACTION_BOUND = 1n << 4096n;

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
  return undefined;
}

function decodeReal(raw: unknown): Rational | undefined {
  if (typeof raw === "number") return Number.isFinite(raw) ? Rational.of(raw) : undefined;
  if (typeof raw === "string") return Rational.parse(raw);
  return raw instanceof Rational ? raw : undefined;
}

/** The exact form of something from the wire or the application; undefined if it is not of this sort. */
export function decode(sort: Sort, raw: unknown): Value | undefined {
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

/** For the application: a real becomes the nearest number. */
export function present(value: Value): Plain {
  if (typeof value === "bigint") return Number(value);
  return value instanceof Rational ? value.toNumber() : value;
}

/** For the wire and the log: a real that no number stands for is written as a fraction. */
export function encode(value: Value): Plain {
  if (!(value instanceof Rational)) return present(value);
  const nearest = value.toNumber();
  return Number.isFinite(nearest) && value.compare(nearest) === 0 ? nearest : value.toString();
}
