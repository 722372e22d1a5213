// The objects behind the generated state types.
import { encode, present } from "./conversion.js";
import type { Endpoint, Turn } from "./endpoint.js";
import { ContractError, StateUsedError } from "./errors.js";
import type { Offer, Position } from "./machine.js";
import { Rational } from "./rational.js";
import type { Player, State } from "./types.js";
import { Compound, type Value } from "./values.js";

type Payload = Readonly<Record<string, unknown>> | undefined;

/** What every object inherits, such as `toString`, is not a field that was given. */
function fieldOf(payload: Payload, name: string): unknown {
  return name in Object.prototype && !Object.hasOwn(payload ?? {}, name) ? undefined : payload?.[name];
}

function decodeFields(position: Position, offer: Offer, payload: Payload): Value[] {
  const inOrder = offer.fields.map(([name, sort, alias]) => {
    if (sort === "unit") return null;
    return alias === undefined ? fieldOf(payload, name) : (fieldOf(payload, name) ?? fieldOf(payload, alias));
  });
  return position.complete(offer, inOrder);
}

/** Adds the values that the assertion mentions. The sender may see them; the other roles may not. */
function withValues(error: ContractError, position: Position, offer: Offer, payload: Value[]): ContractError {
  const mentioned = new Set(error.assertion?.match(/\w+/g));
  const values = new Map(position.readable);
  offer.fields.forEach(([name], index) => values.set(name, payload[index] ?? null));
  const facts = [...mentioned]
    .filter((name) => values.has(name))
    .map((name) => `${name} = ${JSON.stringify(encode(values.get(name) ?? null))}`);
  if (facts.length === 0) return error;
  return new ContractError(error.reason, `${error.message}, but ${facts.join(", ")}`, error.assertion);
}

function allows(position: Position, offer: Offer, payload: Payload): boolean {
  try {
    position.after(offer, decodeFields(position, offer, payload));
    return true;
  } catch (error) {
    if (error instanceof ContractError) return false;
    throw error;
  }
}

function requireUnused(turn: Turn): void {
  if (turn.used) throw new StateUsedError(turn.position.state.name);
}

function send(endpoint: Endpoint, turn: Turn, offer: Offer, fields: Payload): Turn {
  requireUnused(turn);
  endpoint.conversation.signal.throwIfAborted();
  const payload = decodeFields(turn.position, offer, fields);
  let next: Position;
  try {
    next = turn.position.after(offer, payload);
  } catch (error) {
    throw error instanceof ContractError ? withValues(error, turn.position, offer, payload) : error;
  }
  return endpoint.send(turn.thread, offer, payload, next);
}

/** Sends to the first receiver of a message, and then to each of the others. */
function sendAll(endpoint: Endpoint, turn: Turn, offer: Offer, fields: Payload): Turn {
  let next = send(endpoint, turn, offer, fields);
  for (let left = offer.further ?? 0; left > 0; left--) {
    for (const copy of next.position.state.offers) next = send(endpoint, next, copy, undefined);
  }
  return next;
}

function join(turn: Turn): Turn {
  requireUnused(turn);
  const next = turn.thread.join();
  if (next) return next;
  const open = turn.arms.map((arm) => arm.turn.position.state).filter(({ endsArm }) => !endsArm);
  throw new Error(`${turn.position.state.name} was joined with an arm still in ${open[0]?.name ?? ""}`);
}

/** A compound is converted only if it is read, since most hold no real. */
function exactValues(values: readonly (readonly [string, Value])[]): object {
  const exact = Object.fromEntries(values.filter(([, value]) => value instanceof Rational));
  for (const [name, value] of values) {
    if (value instanceof Compound) Object.defineProperty(exact, name, { get: () => present(value, true) });
  }
  return exact;
}

/** A state without `receive`. Each send returns what `onSend` does. */
function describe(endpoint: Endpoint, turn: Turn, onSend: (sendNow: () => Turn) => unknown): State {
  const { position, last } = turn;
  const { name, offers } = position.state;
  const values = [...position.readable];
  const sends = offers.filter(({ from }) => from === endpoint.machine.role);
  const methods = (call: (offer: Offer, payload: Payload) => unknown): object =>
    Object.fromEntries(sends.map((offer) => [offer.key ?? offer.label, (payload: Payload) => call(offer, payload)]));
  const state: object = {
    name,
    last,
    values: Object.fromEntries(values.map(([variable, value]) => [variable, present(value)])),
    exact: exactValues(values),
    can: methods((offer, payload) => allows(position, offer, payload)),
    send: methods((offer, payload) => onSend(() => send(endpoint, turn, offer, payload))),
    sendAll: methods((offer, payload) => onSend(() => sendAll(endpoint, turn, offer, payload))),
  };
  return state as State;
}

/** A state for a view, whose sends return at once. */
export function shownState(endpoint: Endpoint, turn: Turn): State {
  return describe(endpoint, turn, (sendNow) => shownState(endpoint, sendNow()));
}

/** A state for code that awaits each step. */
function awaitedState(endpoint: Endpoint, turn: Turn): State {
  const state = describe(endpoint, turn, async (sendNow) => {
    const next = sendNow();
    await endpoint.until(() => endpoint.flushed || undefined);
    return awaitedState(endpoint, next);
  });
  const receive = async (): Promise<object> => {
    requireUnused(turn);
    turn.used = true;
    const next = await endpoint.until(() => endpoint.take(turn.thread));
    return { ...next.last, next: awaitedState(endpoint, next) };
  };
  if (turn.arms.length === 0) return Object.assign(state, { receive });
  const arms = turn.arms.map((arm) => awaitedState(endpoint, arm.turn));
  return Object.assign(state, { arms, join: () => awaitedState(endpoint, join(turn)) });
}

/** Runs a player until the conversation ends. If the player throws or stops early, the conversation is cancelled. */
export async function play<Start, Done>(endpoint: Endpoint, player: Player<Start, Done>): Promise<Done> {
  const { conversation } = endpoint;
  try {
    const done = await player(awaitedState(endpoint, endpoint.thread.turn) as Start, conversation);
    const { position } = endpoint.thread.turn;
    if (!position.terminal) {
      conversation.signal.throwIfAborted();
      throw new Error(`the code for ${endpoint.machine.role} returned in the state ${position.state.name}, not Done`);
    }
    await endpoint.until(() => endpoint.outcome === "completed" || undefined);
    return done;
  } catch (error) {
    // The error's own text may hold secrets, so the other roles are not told it.
    const assertion = error instanceof ContractError ? error.assertion : undefined;
    conversation.cancel(assertion === undefined ? "its code failed" : `its code would have broken ${assertion}`);
    throw error;
  }
}
