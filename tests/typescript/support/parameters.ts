// The true values of loop parameters along a log, worked out without any projection.
import assert from "node:assert/strict";
import { present } from "../../../src/codegen/runtime/conversion.js";
import { evaluate } from "../../../src/codegen/runtime/expression.js";
import { decodePayload, type Assignment, type Machine, type Offer } from "../../../src/codegen/runtime/machine.js";
import type { Message } from "../../../src/codegen/runtime/types.js";
import type { Value } from "../../../src/codegen/runtime/values.js";

type Values = Map<string, Value>;

function assigned(values: Values, assignments: readonly Assignment[] = []): Values {
  return assignments.reduce(
    (before, { set }) => new Map([...before, ...set.map(([name, value]) => [name, evaluate(value, before)] as const)]),
    values,
  );
}

function fitting(offer: Offer, raw: readonly unknown[]): Value[] | undefined {
  try {
    return decodePayload(offer, raw);
  } catch {
    return undefined;
  }
}

function step(written: Machine, state: number, values: Values, message: Message): [number, Values] | undefined {
  const raw = Object.values(message.payload);
  for (const offer of written.states[state]?.offers ?? []) {
    const [{ from, to, label, fields, branches }, payload] = [offer, fitting(offer, raw)];
    if (!payload || from !== message.from || to !== message.to || label !== message.label) continue;
    for (const { before, binds, test = true, after, target } of branches) {
      const bound = new Map(assigned(values, before));
      fields.forEach(([name], index) => bound.set(binds?.[index] ?? name, payload[index] ?? null));
      if (evaluate(test, bound) === true) return [target, assigned(bound, after)];
    }
  }
  return undefined;
}

/** Each loop parameter that a state showed must have had that value when the role next took part. */
export function assertParametersRead(
  written: Machine,
  log: readonly Message[],
  role: string,
  readings: readonly Readonly<Record<string, unknown>>[],
): void {
  const fields = new Set(
    written.states
      .flatMap(({ offers }) => offers)
      .flatMap((each) => [...each.fields.map(([name]) => name), ...each.branches.flatMap(({ binds = [] }) => binds)]),
  );
  let at: [number, Values] | undefined = [written.initial, assigned(new Map(), written.before)];
  let turn = 0;
  for (const message of log) {
    const [state, values]: [number, Values] = at;
    at = step(written, state, values, message);
    // The end of a cancelled conversation's log may be out of the written order.
    if (!at) return;
    if (message.from !== role && message.to !== role) continue;
    for (const [name, shown] of Object.entries(readings[turn++] ?? {})) {
      const where = `${name} for ${role} in turn ${String(turn)} of ${JSON.stringify(log)}`;
      if (!fields.has(name)) assert.deepEqual(shown, present(values.get(name) ?? null), where);
    }
  }
}
