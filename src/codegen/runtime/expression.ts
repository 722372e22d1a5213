// Evaluates assertions as the verifier does: unbounded ints, exact reals, and total division.
import { Rational } from "./rational.js";
import type { Value } from "./values.js";

type Unary = "not" | "negate" | "len" | "toReal";
type Comparison = "=" | "!=" | "<" | "<=" | ">" | ">=";
type Arithmetic = "+" | "-" | "*" | "/" | "%";

/** A well-sorted expression without quantifiers. A bare string is a literal. */
export type Expression =
  | bigint
  | boolean
  | string
  | null
  | readonly ["var", string]
  | readonly ["real", bigint, bigint]
  | readonly [Unary, Expression]
  | readonly ["=>" | Comparison, Expression, Expression]
  | readonly ["&&" | "||" | Arithmetic, Expression, ...Expression[]];

export type Valuation = ReadonlyMap<string, Value>;

/** Euclidean: never negative, except that `x % 0` is `x`. */
function remainder(left: bigint, right: bigint): bigint {
  if (right === 0n) return left;
  const rest = left % right;
  return rest < 0n ? rest + (right < 0n ? -right : right) : rest;
}

const INT_OPERATIONS: Record<Arithmetic, (left: bigint, right: bigint) => bigint> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => (right === 0n ? 0n : (left - remainder(left, right)) / right),
  "%": remainder,
};

const REAL_METHODS = { "+": "plus", "-": "minus", "*": "times", "/": "dividedBy" } as const;

function toReal(value: Value): Rational {
  if (typeof value === "bigint") return new Rational(value);
  if (value instanceof Rational) return value;
  throw new TypeError("an assertion does arithmetic on something that is not a number");
}

function calculate(operator: Arithmetic, left: Value, right: Value): Value {
  if (typeof left === "bigint" && typeof right === "bigint") return INT_OPERATIONS[operator](left, right);
  if (operator === "%") throw new TypeError("an assertion takes the remainder of a real");
  return toReal(left)[REAL_METHODS[operator]](toReal(right));
}

function compare(operator: Comparison, left: Value, right: Value): boolean {
  if (operator === "=" || operator === "!=") {
    const same = left instanceof Rational ? left.compare(toReal(right)) === 0 : left === right;
    return same === (operator === "=");
  }
  const order = toReal(left).compare(toReal(right));
  return order === 0 ? operator.endsWith("=") : operator.startsWith(order < 0 ? "<" : ">");
}

export function evaluate(expression: Expression, values: Valuation): Value {
  if (typeof expression !== "object" || expression === null) return expression;
  const valueOf = (operand: Expression): Value => evaluate(operand, values);
  switch (expression[0]) {
    case "var": {
      const value = values.get(expression[1]);
      if (value === undefined) throw new TypeError(`an assertion uses ${expression[1]}, which has no value`);
      return value;
    }
    case "real":
      return new Rational(expression[1], expression[2]);
    case "not":
      return valueOf(expression[1]) === false;
    case "negate":
      return calculate("-", 0n, valueOf(expression[1]));
    case "len":
      return BigInt(Array.from(String(valueOf(expression[1]))).length);
    case "toReal":
      return toReal(valueOf(expression[1]));
    case "=>":
      return valueOf(expression[1]) === false || valueOf(expression[2]);
    case "&&":
      return expression.slice(1).every(valueOf);
    case "||":
      return expression.slice(1).some(valueOf);
    case "=":
    case "!=":
    case "<":
    case "<=":
    case ">":
    case ">=":
      return compare(expression[0], valueOf(expression[1]), valueOf(expression[2]));
    default: {
      const [operator, ...operands] = expression;
      return operands.map(valueOf).reduce((left, right) => calculate(operator, left, right));
    }
  }
}
