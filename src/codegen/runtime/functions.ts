// The application's implementations of the functions that the protocol declares without a body.
import { decode, present, type Sort } from "./conversion.js";
import { ContractError } from "./errors.js";
import { evaluate, type Calls, type Expression } from "./expression.js";
import type { Value } from "./values.js";

export interface Signature {
  readonly name: string;
  readonly parameters: readonly string[];
  readonly result: Sort;
  /** What the verifier has assumed of each result, which it calls `?result`. */
  readonly guarantee?: { readonly text: string; readonly test: Expression };
}

export interface FunctionOptions {
  readonly functions?: object;
}

/** It is no ContractError, for that would be laid at the door of whoever sent the message. */
function faulty(name: string, problem: string, cause?: unknown): TypeError {
  return new TypeError(`the implementation of ${name} ${problem}`, { cause });
}

function checked(signature: Signature, raw: unknown, operands: readonly Value[], calls: Calls): Value {
  const { name, parameters, result: sort, guarantee } = signature;
  let result: Value;
  try {
    result = decode(sort, raw, "its result");
  } catch (error) {
    throw error instanceof ContractError ? faulty(name, `is wrong: ${error.message}`, error) : error;
  }
  const values = new Map(parameters.map((parameter, index) => [parameter, operands[index] ?? null]));
  if (!guarantee || evaluate(guarantee.test, values.set("?result", result), calls) === true) return result;
  throw faulty(name, `gave a result that breaks ${guarantee.text}`);
}

/** The machine, able to call its functions. Throws a TypeError if one is missing. */
export function withFunctions<Of extends { readonly functions?: readonly Signature[] }>(
  machine: Of,
  { functions = {} }: FunctionOptions,
): Of & { readonly calls: Calls } {
  const implemented = new Map<string, (operands: readonly Value[]) => Value>();
  const calls: Calls = (name, operands) => implemented.get(name)?.(operands) ?? null;
  for (const signature of machine.functions ?? []) {
    const implementation: unknown = Reflect.get(functions, signature.name);
    if (typeof implementation !== "function") throw faulty(signature.name, "is missing from the option `functions`");
    implemented.set(signature.name, (operands) => {
      const raw: unknown = Reflect.apply(implementation, functions, operands.map((operand) => present(operand)));
      return checked(signature, raw, operands, calls);
    });
  }
  return { ...machine, calls };
}
