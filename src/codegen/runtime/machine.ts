// The tables that Pavane generates, for one role or for the whole protocol, and how to take a step in them.
import { ContractError } from "./errors.js";
import { evaluate, type Expression, type Valuation } from "./expression.js";
import { decode, excess, type Plain, type Sort, type Value } from "./values.js";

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
  readonly fields: readonly (readonly [name: string, sort: Sort])[];
  readonly assertion?: string;
  readonly branches: readonly Branch[];
}

export interface MachineState {
  readonly name: string;
  /** The conversation may end while the role waits here. */
  readonly final?: boolean;
  /** The loop parameters and payload fields that the application may read. */
  readonly readable?: readonly string[];
  readonly offers: readonly Offer[];
}

export interface Machine {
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
  readonly sorts?: readonly Sort[] | undefined;
}

export function sortsOf(offer: Offer): Sort[] {
  return offer.fields.map(([, sort]) => sort);
}

export function fits(offer: Offer, { from, to, label, sorts }: Heading): boolean {
  if (offer.from !== from || offer.to !== to || offer.label !== label) return false;
  return sorts === undefined || sortsOf(offer).join() === sorts.join();
}

function requireInRange(name: string, value: Value): Value {
  const problem = excess(value);
  if (problem !== undefined) throw new ContractError("overflow", `${name} ${problem}`);
  return value;
}

export function decodePayload({ fields, label }: Offer, payload: readonly unknown[]): Value[] {
  if (payload.length !== fields.length) {
    const values = fields.length === 1 ? "1 value" : `${String(fields.length)} values`;
    throw new ContractError("sort", `${label} carries ${values}, not ${String(payload.length)}`);
  }
  return fields.map(([name, sort], index) => {
    const value = decode(sort, payload[index]);
    if (value === undefined) throw new ContractError("sort", `${name} in ${label} must be of sort ${sort}`);
    return requireInRange(`${name} in ${label}`, value);
  });
}

export function namePayload(offer: Offer, payload: readonly Plain[]): Record<string, Plain> {
  return Object.fromEntries(offer.fields.map(([name], index) => [name, payload[index] ?? null]));
}

function assign(values: Map<string, Value>, assignments: readonly Assignment[] = []): void {
  for (const { set, invariant } of assignments) {
    const results = set.map(([name, value]) => [name, evaluate(value, values)] as const);
    for (const [name, value] of results) values.set(name, requireInRange(name, value));
    if (invariant && evaluate(invariant.test, values) !== true) {
      throw new ContractError("assertion", `the loop needs ${invariant.text}`, invariant.text);
    }
  }
}

function reveal(definitions: Definitions | undefined, values: Valuation): [string, Value][] {
  return (definitions ?? []).map(([name, value]) => [name, requireInRange(name, evaluate(value, values))]);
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
    this.readable = new Map(state.readable?.map((name) => [name, known.get(name) ?? null]));
    this.#values = values;
    this.#machine = machine;
  }

  static start(machine: Machine): Position {
    const values = new Map<string, Value>();
    assign(values, machine.before);
    return new Position(machine, machine.initial, values, new Map(reveal(machine.reveals, values)));
  }

  get terminal(): boolean {
    return this.state.offers.length === 0;
  }

  find(heading: Heading): Offer | undefined {
    return this.state.offers.find((offer) => fits(offer, heading));
  }

  jump(index: number): Position {
    return new Position(this.#machine, index, this.#values, this.readable);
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

  #follow(offer: Offer, branch: Branch, payload: readonly Value[]): Position | undefined {
    const values = new Map(this.#values);
    assign(values, branch.before);
    offer.fields.forEach(([name], index) => values.set(branch.binds?.[index] ?? name, payload[index] ?? null));
    if (branch.test !== undefined && evaluate(branch.test, values) !== true) return undefined;
    assign(values, branch.after);
    const fields = offer.fields.map(([name], index) => [name, payload[index] ?? null] as const);
    const known = new Map([...this.readable, ...fields, ...reveal(branch.reveals, values)]);
    return new Position(this.#machine, branch.target, values, known);
  }
}
