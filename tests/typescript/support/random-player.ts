// Plays any role of any protocol through its generated API, with payloads that it finds by trying.
import { setTimeout as sleep } from "node:timers/promises";
import type { Sort } from "../../../src/codegen/runtime/conversion.js";
import type { Offer, RoleMachine } from "../../../src/codegen/runtime/machine.js";
import type { Conversation, Message } from "../../../src/codegen/runtime/types.js";
import type { Random } from "./random.js";

type Payload = Record<string, unknown>;

export interface LooseState {
  readonly name: string;
  readonly last: Message;
  readonly values: Payload;
  readonly send: Partial<Record<string, (payload: Payload) => Promise<LooseState>>>;
  readonly can: Partial<Record<string, (payload: Payload) => boolean>>;
  readonly arms?: readonly LooseState[];
  readonly join: (ends: readonly LooseState[]) => LooseState;
  readonly receive: () => Promise<{ readonly label: string; readonly next: LooseState }>;
}

const ATTEMPTS = [4, 40, 400];
const MOST_MESSAGES = 60;

/** Why a player leaves a conversation that may go on for ever. */
export const ENOUGH = "that is enough";

export class Stuck extends Error {}

export class RandomPlayer {
  /** What it has sent and received. */
  readonly view: Message[] = [];
  /** The `values` of each of its states, the last included. */
  readonly readings: Payload[] = [];
  readonly #machine: RoleMachine;
  readonly #random: Random;
  readonly #numbers = new Set([0, 10, 20]);
  readonly #strings = new Set(["", "a", "long enough 🙂"]);

  /** The protocol's text suggests values. */
  constructor(machine: RoleMachine, source: string, random: Random) {
    this.#machine = machine;
    this.#random = random;
    for (const [digits] of source.matchAll(/\d+/g)) this.#numbers.add(Number(digits));
    for (const [text] of source.matchAll(/(?<!@)"(?:[^"\\\n]|\\.)*"/g)) this.#strings.add(JSON.parse(text) as string);
  }

  async play(start: LooseState, conversation: Conversation): Promise<LooseState> {
    let state = start;
    while (!/^(Arm)?Done/.test(state.name)) {
      if (state.arms) {
        state = state.join(await Promise.all(state.arms.map((arm) => this.play(arm, conversation))));
        continue;
      }
      this.readings.push(state.values);
      if (this.view.length >= MOST_MESSAGES) conversation.cancel(ENOUGH);
      if (this.#random.below(3) === 0) await sleep(this.#random.below(4));
      state = Object.keys(state.send).length > 0 ? await this.#send(state) : (await state.receive()).next;
      if (state.last.label !== "$end") this.#remember(state.last);
    }
    this.readings[this.view.length] = state.values;
    return state;
  }

  #remember(message: Message): void {
    const entries = Object.entries(message.payload).filter(([name]) => !this.#isAlias(message, name));
    this.view.push({ ...message, payload: Object.fromEntries(entries) });
    for (const value of Object.values(message.payload)) {
      if (typeof value === "string") this.#strings.add(value);
      if (typeof value === "number" && Number.isInteger(value)) this.#numbers.add(value);
    }
  }

  #isAlias({ to, payload }: Message, name: string): boolean {
    const isCopy = (other: string): boolean => other.replace(/_*$/, "") === `${name}_${to}`;
    return Object.keys(payload).some((other) => isCopy(other) || other.startsWith(`${name}[`));
  }

  #compound(sort: Exclude<Sort, string>): unknown {
    const any = (of: Sort): unknown => this.#random.pick(this.#candidates(of, 1));
    const some = (of: Sort): unknown[] => Array.from({ length: this.#random.below(3) }, () => any(of));
    if ("members" in sort) return this.#random.pick(sort.members);
    if ("fields" in sort) return Object.fromEntries(sort.fields.map(([name, of]) => [name, any(of)]));
    if ("list" in sort) return some(sort.list);
    return "set" in sort ? new Set(some(sort.set)) : new Map(some(sort.map[0]).map((key) => [key, any(sort.map[1])]));
  }

  #candidates(sort: Sort, count = 8): readonly unknown[] {
    if (typeof sort !== "string") return Array.from({ length: count }, () => this.#compound(sort));
    if (sort === "bool") return [true, false];
    if (sort === "unit") return [null];
    if (sort !== "int" && sort !== "real") return [...this.#strings];
    const near = [...this.#numbers].flatMap((number) => [number - 1, number, number + 1, -number || 0]);
    return [...new Set(sort === "int" ? near : [...near, 0.25, 1.5])];
  }

  /** Picks every field at random but the last, which an assertion often fixes, and searches for that one. */
  #findPayload({ fields }: Offer, can: (payload: Payload) => boolean, attempts: number): Payload | undefined {
    const last = fields.at(-1);
    if (last && can({})) return {};
    if (!last) return can({}) ? {} : undefined;
    const [name, sort] = last;
    const options = this.#random.shuffled(this.#candidates(sort));
    // A lone field can afford a wider search.
    const length = sort === "int" ? attempts * (fields.length > 1 ? 5 : 100) : 0;
    for (let index = 0; index < length; index++) options.push(index - attempts);
    for (let attempt = 0; attempt < (fields.length > 1 ? attempts : 1); attempt++) {
      const others = fields.map(([field, of]) => [field, this.#random.pick(this.#candidates(of))] as const);
      const numbers = others.map(([, value]) => value).filter((value) => typeof value === "number");
      const sums = numbers.flatMap((left) => [...numbers, ...this.#numbers].map((right) => left + right));
      for (const value of [...options, ...sums]) {
        const payload = Object.fromEntries([...others, [name, value]]) as Payload;
        if (can(payload)) return payload;
      }
    }
    return undefined;
  }

  #send(state: LooseState): Promise<LooseState> {
    const offers = this.#machine.states.find(({ name }) => name === state.name)?.offers ?? [];
    for (const attempts of ATTEMPTS) {
      for (const offer of this.#random.shuffled(offers)) {
        const key = offer.key ?? offer.label;
        const [can, send] = [state.can[key], state.send[key]];
        const payload = can && this.#findPayload(offer, can, attempts);
        if (payload && send) return send(payload);
      }
    }
    throw new Stuck(`${this.#machine.role} can send nothing in ${state.name} after ${JSON.stringify(this.view)}`);
  }
}
