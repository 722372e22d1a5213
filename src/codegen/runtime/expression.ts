// Assertions as data, and their evaluation.
import { ContractError } from "./errors.js";
import { asCompound, asString, BINARY, TERNARY, UNARY } from "./operators.js";
import { matches, type Pattern } from "./pattern.js";
import { Rational } from "./rational.js";
import { Compound, Member, weightOf, type Value } from "./values.js";

/** A well-sorted expression, whose quantifiers range over collections. A bare string is a literal. */
export type Expression =
  | bigint
  | boolean
  | string
  | null
  | readonly ["var", string]
  | readonly ["real", bigint, bigint]
  | readonly ["member", number, string]
  | readonly ["range", bigint, bigint]
  | readonly ["record", readonly string[], ...Expression[]]
  | readonly ["list" | "set" | "map" | "&&" | "||", ...Expression[]]
  | readonly ["=>", Expression, Expression]
  | readonly ["?", Expression, Expression, Expression]
  | readonly ["forall" | "exists" | "count", variable: string, collection: Expression, body: Expression]
  | readonly ["matches", Pattern, Expression]
  | readonly ["call", name: string, ...Expression[]]
  | Application;

type Application =
  | readonly [keyof typeof UNARY, Expression]
  | readonly [keyof typeof BINARY, Expression, ...Expression[]]
  | readonly [keyof typeof TERNARY, Expression, Expression, Expression];

export type Valuation = ReadonlyMap<string, Value>;

/** Gives the result of a function that has no body. */
export type Calls = (name: string, operands: readonly Value[]) => Value;

/** Nested quantifiers over a client's collections could otherwise hold the server up for minutes. */
const MOST_STEPS = 10_000_000;
const CHARACTERS_IN_STEP = 16;

function isKey<Table extends object>(table: Table, name: PropertyKey): name is keyof Table {
  return Object.hasOwn(table, name);
}

function sizeOf(value: Value): number {
  return typeof value === "string" ? value.length / CHARACTERS_IN_STEP : weightOf(value);
}

/** The steps of an operator. Those that only look something up cost next to nothing. */
function costOf(operator: Application[0], operands: readonly Value[]): number {
  const [first = null, second] = operands;
  if (operator === "field" || (operator === "len" && first instanceof Compound)) return 0;
  if (operator === "index") return sizeOf(second ?? null);
  if (operator === "in" && second instanceof Compound && second.shape !== "list") return sizeOf(first);
  return operands.reduce<number>((sum, operand) => sum + sizeOf(operand), 0);
}

class Evaluation {
  readonly #values: Valuation;
  readonly #bound = new Map<string, Value | undefined>();
  readonly #calls: Calls | undefined;
  #steps = 0;

  constructor(values: Valuation, calls: Calls | undefined) {
    [this.#values, this.#calls] = [values, calls];
  }

  readonly of = (expression: Expression): Value => {
    this.#spend(1);
    if (typeof expression !== "object" || expression === null) return expression;
    switch (expression[0]) {
      case "var":
        return this.#lookUp(expression[1]);
      case "real":
        return new Rational(expression[1], expression[2]);
      case "member":
        return new Member(expression[1], expression[2]);
      case "range": {
        const [, low, high] = expression;
        const length = Math.max(0, Number(high - low) + 1);
        this.#spend(length);
        return new Compound("set", Array.from({ length }, (_, index) => low + BigInt(index)));
      }
      case "record":
        return new Compound(expression[1], this.#operands(expression, 2));
      case "list":
        return new Compound("list", this.#operands(expression));
      case "set":
        return Compound.set(this.#operands(expression));
      case "map": {
        const parts = this.#operands(expression);
        return Compound.map(parts.flatMap((key, index) => (index % 2 ? [] : [[key, parts[index + 1] ?? null]])));
      }
      case "&&":
        return expression.slice(1).every(this.of);
      case "||":
        return expression.slice(1).some(this.of);
      case "=>":
        return this.of(expression[1]) === false || this.of(expression[2]);
      case "?":
        return this.of(this.of(expression[1]) === true ? expression[2] : expression[3]);
      case "forall":
      case "exists":
      case "count":
        return this.#quantify(...expression);
      case "matches": {
        const text = asString(this.of(expression[2]));
        this.#spend(text.length);
        return matches(expression[1], text);
      }
      case "call":
        if (!this.#calls) throw new TypeError(`an assertion calls ${expression[1]}, which has no implementation`);
        return this.#calls(expression[1], this.#operands(expression, 2));
      default:
        return this.#apply(expression);
    }
  };

  #spend(steps: number): void {
    if ((this.#steps += steps) <= MOST_STEPS) return;
    throw new ContractError("overflow", `an assertion takes more than ${String(MOST_STEPS)} steps to check`);
  }

  #lookUp(name: string): Value {
    const bound = this.#bound.get(name);
    const value = bound === undefined ? this.#values.get(name) : bound;
    if (value === undefined) throw new TypeError(`an assertion uses ${name}, which has no value`);
    return value;
  }

  #operands(expression: readonly unknown[], first = 1): Value[] {
    return (expression.slice(first) as Expression[]).map(this.of);
  }

  #apply(application: Application): Value {
    const [operator] = application;
    const operands = this.#operands(application);
    this.#spend(costOf(operator, operands));
    const [first = null, second = null, third = null] = operands;
    if (isKey(UNARY, operator)) return UNARY[operator](first);
    if (isKey(TERNARY, operator)) return TERNARY[operator](first, second, third);
    return operands.reduce((left, right) => BINARY[operator](left, right));
  }

  #quantify(kind: "forall" | "exists" | "count", variable: string, collection: Expression, body: Expression): Value {
    const { items } = asCompound(this.of(collection));
    const outer = this.#bound.get(variable);
    const fits = (item: Value): boolean => {
      this.#bound.set(variable, item);
      return this.of(body) === true;
    };
    const result =
      kind === "count" ? BigInt(items.filter(fits).length) : kind === "forall" ? items.every(fits) : items.some(fits);
    this.#bound.set(variable, outer);
    return result;
  }
}

export function evaluate(expression: Expression, values: Valuation, calls?: Calls): Value {
  return new Evaluation(values, calls).of(expression);
}
