// The true values of loop parameters along a log, worked out without any projection.
import assert from "node:assert/strict";
import { evaluate } from "../../../src/codegen/runtime/expression.js";
import type { Assignment, Machine } from "../../../src/codegen/runtime/machine.js";
import type { Message } from "../../../src/codegen/runtime/types.js";
import { decode, present, type Value } from "../../../src/codegen/runtime/values.js";

type Values = Map<string, Value>;

function assigned(values: Values, assignments: readonly Assignment[] = []): Values {
  return assignments.reduce(
    (before, { set }) => new Map([...before, ...set.map(([name, value]) => [name, evaluate(value, before)] as const)]),
    values,
  );
}

function step(written: Machine, state: number, values: Values, message: Message): [number, Values] | undefined {
  const raw = Object.values(message.payload);
  for (const { from, to, label, fields, branches } of written.states[state]?.offers ?? []) {
    const payload = fields.map(([, sort], index) => decode(sort, raw[index]));
    if (from !== message.from || to !== message.to || label !== message.label) continue;
    if (payload.length !== raw.length || payload.includes(undefined)) continue;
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
      if (!fields.has(name)) assert.equal(shown, present(values.get(name) ?? null), where);
    }
  }
}
