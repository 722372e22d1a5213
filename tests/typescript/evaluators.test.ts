// The runtime's evaluator against the verifier's, on random terms. SEEDS sets how many, and FIRST_SEED the first.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { decode, encode, nameOf, present, type Sort } from "../../src/codegen/runtime/conversion.js";
import { evaluate, type Calls, type Expression } from "../../src/codegen/runtime/expression.js";
import { BINARY, TERNARY, UNARY } from "../../src/codegen/runtime/operators.js";
import type { LoggedCall } from "../../src/codegen/runtime/types.js";
import { compare } from "../../src/codegen/runtime/values.js";
import { PAVANE, temporaryFolder } from "./support/pavane.js";

interface Case {
  readonly text: string;
  readonly expression: Expression;
  readonly sort: Sort;
  readonly variables: readonly (readonly [string, Sort])[];
  readonly steps: readonly [{ readonly parameters: Record<string, unknown>; readonly calls?: readonly LoggedCall[] }];
}

const { FIRST_SEED = "0", SEEDS = "1500" } = process.env;
const source = execFileSync(join(dirname(PAVANE), "random_evaluations"), [FIRST_SEED, SEEDS], { maxBuffer: 2 ** 30 });
const module = join(temporaryFolder(), "cases.mts");
writeFileSync(module, source);
const { cases } = (await import(module)) as { cases: readonly Case[] };

function lookingUp(table: readonly LoggedCall[]): Calls {
  return (name, operands) => {
    const wanted = JSON.stringify(operands.map(encode));
    const call = table.find((each) => each.function === name && JSON.stringify(each.arguments) === wanted);
    assert.ok(call, `the verifier did not call ${name} on ${wanted}`);
    return decode(typeof call.result === "number" ? "int" : "string", call.result, name);
  };
}

test("both give the same value, and write it alike", () => {
  for (const { text, expression, sort, variables, steps } of cases) {
    const [{ parameters, calls = [] }] = steps;
    const values = new Map(variables.map(([name, of]) => [name, decode(of, parameters[name], name)]));
    const result = evaluate(expression, values, lookingUp(calls));
    const where = `${text} with ${JSON.stringify(parameters)} gave ${JSON.stringify(encode(result))}`;
    assert.equal(compare(result, decode(sort, parameters["result"], "the result")), 0, where);
    if (nameOf(sort) !== "real") assert.deepEqual(encode(result), parameters["result"], where);
    assert.equal(compare(result, decode(sort, present(result, true), "the result")), 0, where);
  }
});

test("the terms have every operator", () => {
  const lazy = ["&&", "||", "=>", "?", "forall", "exists", "count", "matches", "call", "range", "record", "map"];
  const missing = [...[UNARY, BINARY, TERNARY].flatMap(Object.keys), ...lazy].filter(
    (name) => !source.includes(`[${JSON.stringify(name)}, `),
  );
  assert.deepEqual(missing, []);
});
