// The tables that Pavane generates, for one role or for the whole protocol, and how to take a step in them.
import { decode, encode, nameOf, requireInRange, type Json, type Sort } from "./conversion.js";
import { ContractError } from "./errors.js";
import { evaluate, type Calls, type Expression, type Valuation } from "./expression.js";
import type { Signature } from "./functions.js";
import type { Value } from "./values.js";

type Definitions = readonly (readonly [name: string, value: Expression])[];

/** Sets variables, all at once. */
export interface Assignment {
  readonly set: Definitions;
  readonly invariant?: { readonly text: string; readonly test: Expression };
}

export interface Branch {
  readonly before?: readonly Assignment[];
  /** The variables that take the payload, if they are not named as the fields are. */
  readonly binds?: readonly string[];
  /** Those of them that can have only one value, so that the sender may leave them out. */
  readonly gives?: Definitions;
  readonly test?: Expression;
  readonly after?: readonly Assignment[];
  /** The loop parameters that the application can then read. */
  readonly reveals?: Definitions;
  readonly target: number;
}

/** Like messages of one state. The payload decides which branch is taken. */
export interface Offer {
  readonly from: string;
  readonly to: string;
  readonly label: string;
  /** Its name in the API, if the label alone is ambiguous. */
  readonly key?: string;
  /** A field that repeats a value for a further receiver is also offered under the name of that value. */
  readonly fields: readonly (readonly [name: string, sort: Sort, alias?: string])[];
  readonly assertion?: string;
  /** How many sends to further receivers follow it, with the same values. */
  readonly further?: number;
  readonly branches: readonly Branch[];
}

/** A `par`. A role's arms have no peer in common, so the sender of a message tells which arm it is for. */
export interface Fork {
  readonly arms: readonly { readonly start: Branch; readonly peers: readonly string[] }[];
  readonly join: Branch;
}

export interface MachineState {
  readonly name: string;
  /** The conversation may end while the role waits here. */
  readonly final?: boolean;
  /** The loop parameters and payload fields that the application may read. */
  readonly readable?: readonly string[];
  /** If it is there, so are those of the state before in the table, but for the first this many. */
  readonly shift?: number;
  /** A state with either of these has no offers. */
  readonly fork?: Fork;
  readonly endsArm?: boolean;
  readonly offers: readonly Offer[];
}

export interface Machine {
  readonly functions?: readonly Signature[];
  /** Added by `withFunctions`. */
  readonly calls?: Calls;
  readonly before?: readonly Assignment[];
  readonly reveals?: Definitions;
  readonly initial: number;
  readonly states: readonly MachineState[];
}

export interface RoleMachine extends Machine {
  readonly protocol: string;
  /** The same for all roles that were generated from the same protocol. */
  readonly fingerprint: string;
  readonly role: string;
  /** The state in which the role has nothing left to do. */
  readonly done: number;
}

/** Which message something is. Without `sorts`, it is the first of its label that the payload fits. */
export interface Heading {
  readonly from: string;
  readonly to: string;
  readonly label: string;
  readonly sorts?: readonly string[] | undefined;
}

export function sortsOf(offer: Offer): string[] {
  return offer.fields.map(([, sort]) => nameOf(sort));
}

export function fits(offer: Offer, { from, to, label, sorts }: Heading): boolean {
  if (offer.from !== from || offer.to !== to || offer.label !== label) return false;
  return sorts === undefined || sortsOf(offer).join() === sorts.join();
}

export function decodePayload({ fields, label }: Offer, payload: readonly unknown[]): Value[] {
  if (payload.length !== fields.length) {
    const values = fields.length === 1 ? "1 value" : `${String(fields.length)} values`;
    throw new ContractError("sort", `${label} carries ${values}, not ${String(payload.length)}`);
  }
  return fields.map(([name, sort], index) => decode(sort, payload[index], name, ` in ${label}`));
}

/** For the log. */
export function namePayload(offer: Offer, payload: readonly Value[]): Record<string, Json> {
  return Object.fromEntries(offer.fields.map(([name], index) => [name, encode(payload[index] ?? null)]));
}

/** The payload as the application sees it: by name, and by alias too. */
export function shownFields(offer: Offer, payload: readonly Value[]): [string, Value][] {
  return offer.fields.flatMap(([name, , alias], index) =>
    (alias === undefined ? [name] : [alias, name]).map((key): [string, Value] => [key, payload[index] ?? null]),
  );
}

function compute({ calls }: Machine, definitions: Definitions | undefined, values: Valuation): [string, Value][] {
  return (definitions ?? []).map(([name, value]) => [name, requireInRange(name, evaluate(value, values, calls))]);
}

function assign(machine: Machine, values: Map<string, Value>, assignments: readonly Assignment[] = []): void {
  for (const { set, invariant } of assignments) {
    for (const [name, value] of compute(machine, set, values)) values.set(name, value);
    if (invariant && evaluate(invariant.test, values, machine.calls) !== true) {
      throw new ContractError("assertion", `the loop needs ${invariant.text}`, invariant.text);
    }
  }
}

function merged(before: Valuation, arms: readonly Valuation[]): Map<string, Value> {
  return new Map([...before, ...arms.flatMap((arm) => [...arm].filter(([name, value]) => before.get(name) !== value))]);
}

function readableIn(machine: Machine, index: number): readonly string[] {
  const { readable = [], shift } = machine.states[index] ?? {};
  return shift === undefined ? readable : [...readableIn(machine, index - 1).slice(shift), ...readable];
}

/** A state of a machine with the values of its variables. It never changes. */
export class Position {
  readonly state: MachineState;
  /** By the protocol's names. A projection's own variables may have others, and keep only what its tests need. */
  readonly readable: Valuation;
  readonly #values: Valuation;
  readonly #machine: Machine;

  private constructor(machine: Machine, index: number, values: Valuation, known: Valuation) {
    const state = machine.states[index];
    if (!state) throw new RangeError(`the machine has no state ${String(index)}`);
    this.state = state;
    this.readable = new Map(readableIn(machine, index).map((name) => [name, known.get(name) ?? null]));
    this.#values = values;
    this.#machine = machine;
  }

  static start(machine: Machine): Position {
    const values = new Map<string, Value>();
    assign(machine, values, machine.before);
    return new Position(machine, machine.initial, values, new Map(compute(machine, machine.reveals, values)));
  }

  get terminal(): boolean {
    return this.state.offers.length === 0 && !this.state.fork && !this.state.endsArm;
  }

  find(heading: Heading): Offer | undefined {
    return this.state.offers.find((offer) => fits(offer, heading));
  }

  jump(index: number): Position {
    return new Position(this.#machine, index, this.#values, this.readable);
  }

  /** Where each arm of this state's `par` starts. */
  arms(): Position[] {
    return this.state.fork?.arms.map(({ start }) => this.#take(start, new Map(this.#values), this.readable)) ?? [];
  }

  /** The position after this state's `par`, with all that its arms have set by their `ends`. */
  joined(ends: readonly Position[]): Position {
    if (!this.state.fork) throw new TypeError(`the state ${this.state.name} has no arms`);
    const values = merged(this.#values, ends.map((end) => end.#values));
    return this.#take(this.state.fork.join, values, merged(this.readable, ends.map(({ readable }) => readable)));
  }

  /** The payload of a send, with the fields that were left out and can have only one value worked out. */
  complete(offer: Offer, given: readonly unknown[]): Value[] {
    if (!given.includes(undefined)) return decodePayload(offer, given);
    let [payload, refusal]: [Value[]?, ContractError?] = [];
    for (const branch of offer.branches) {
      try {
        payload = this.#fill(offer, branch, given);
        if (offer.branches.length === 1 || this.#follow(offer, branch, payload)) break;
      } catch (error) {
        if (!(error instanceof ContractError)) throw error;
        refusal ??= error;
      }
    }
    if (refusal && !payload) throw refusal;
    return payload ?? decodePayload(offer, given);
  }

  /** The position after a message. Throws a ContractError if no branch accepts the payload. */
  after(offer: Offer, payload: readonly Value[]): Position {
    let refusal: ContractError | undefined;
    for (const branch of offer.branches) {
      try {
        const next = this.#follow(offer, branch, payload);
        if (next) return next;
      } catch (error) {
        if (!(error instanceof ContractError)) throw error;
        refusal ??= error;
      }
    }
    const assertion = offer.assertion ?? "false";
    throw refusal ?? new ContractError("assertion", `${offer.label} needs ${assertion}`, assertion);
  }

  #fill({ fields, label }: Offer, { binds, gives }: Branch, given: readonly unknown[]): Value[] {
    const values = new Map(this.#values);
    return fields.map(([name, sort], index) => {
      const [variable, raw] = [binds?.[index] ?? name, given[index]];
      const definition = raw === undefined ? gives?.filter(([defined]) => defined === variable) : undefined;
      const [[, value] = [name, decode(sort, raw, name, ` in ${label}`)]] = compute(this.#machine, definition, values);
      values.set(variable, value);
      return value;
    });
  }

  #follow(offer: Offer, branch: Branch, payload: readonly Value[]): Position | undefined {
    const values = new Map(this.#values);
    assign(this.#machine, values, branch.before);
    offer.fields.forEach(([name], index) => values.set(branch.binds?.[index] ?? name, payload[index] ?? null));
    if (branch.test !== undefined && evaluate(branch.test, values, this.#machine.calls) !== true) return undefined;
    return this.#take(branch, values, [...this.readable, ...shownFields(offer, payload)]);
  }

  #take({ after, reveals, target }: Branch, values: Map<string, Value>, seen: Iterable<[string, Value]>): Position {
    assign(this.#machine, values, after);
    return new Position(this.#machine, target, values, new Map([...seen, ...compute(this.#machine, reveals, values)]));
  }
}
