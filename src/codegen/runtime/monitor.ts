// The server's check of one conversation, and its decision of when each message is passed on.
//
// A message is checked twice. On arrival, its sender's own machine must allow it: that is exactly what an honest role
// can do over queues, so an early message is not blamed and a wrong one is refused at once. It then waits in the
// queue from its sender to its receiver until the protocol, walked in the order written with every value in sight,
// comes to it. There it is checked against the assertion as written, passed on, and logged.
//
// That walk can be held up for ever by roles that have nothing to do with the message. So a message that its receiver
// is ready for is passed on ahead of the walk, provided that the roles' machines are known to allow nothing that
// the protocol forbids.
import { encode } from "./conversion.js";
import { CancelledError, ContractError } from "./errors.js";
import type { Calls } from "./expression.js";
import { areConcurrent, Front, type Path } from "./front.js";
import { decodePayload, fits, namePayload, Position, sortsOf } from "./machine.js";
import type { Heading, Machine, Offer, RoleMachine } from "./machine.js";
import type { LoggedCall, Step } from "./types.js";
import type { Value } from "./values.js";
import { quote, type DeliveryFrame, type SendFrame } from "./wire.js";

export interface Protocol {
  /** The machine of the role that the server plays. */
  readonly server: RoleMachine;
  readonly clients: readonly RoleMachine[];
  /** The whole protocol, in the order written. */
  readonly written: Machine;
  /** The protocol is verified over queues, and each role's machine is exact. */
  readonly overtaking: boolean;
}

export interface MonitorEvents {
  readonly deliver: (frame: DeliveryFrame) => void;
  readonly log: (step: Step) => void;
}

interface Envelope {
  readonly offer: Offer;
  readonly heading: Heading;
  readonly payload: readonly Value[];
  readonly sender: Party;
  readonly receiver: Party;
  delivered: boolean;
}

interface Party {
  readonly role: string;
  /** After all that it has sent, and all that has been passed on to it. */
  position: Front;
  /** Those of the same messages that are not in the log yet, in the role's own order. */
  readonly unlogged: { readonly envelope: Envelope; readonly path: Path }[];
  /** What is held for it, by sender. */
  readonly queues: Map<Party, Envelope[]>;
}

function breach(role: string, what: string): CancelledError {
  return new CancelledError({ reason: "breach", role, message: `${role} ${what}` });
}

/** Runs a check, and lays what it finds at the door of `role`. */
function blaming<Result>(role: string, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof ContractError)) throw error;
    const overflow = error.reason === "overflow";
    throw new CancelledError({
      reason: overflow ? "limit" : "breach",
      role,
      message: `${role} ${overflow ? "went past a limit" : "broke the contract"}: ${error.message}`,
      ...(error.assertion !== undefined && { assertion: error.assertion }),
    });
  }
}

/** The first of the overloads of a label that the payload is of the sorts of. */
function resolve(offers: readonly Offer[], raw: readonly unknown[]): { offer: Offer; payload: Value[] } {
  let problem: unknown;
  for (const offer of offers) {
    try {
      return { offer, payload: decodePayload(offer, raw) };
    } catch (error) {
      problem ??= error;
    }
  }
  throw problem;
}

/** Takes one of a message's two roles past it. */
function advance(party: Party, offer: Offer, envelope: Envelope): void {
  const { position } = party;
  party.position = blaming(envelope.sender.role, () => position.after(offer, envelope.payload));
  party.unlogged.push({ envelope, path: position.pathOf(offer) });
}

function placeOf(envelope: Envelope, { unlogged }: Party): number {
  return unlogged.findIndex((entry) => entry.envelope === envelope);
}

/** Whether all that the role has unlogged before the message is in other arms. */
function isDueFor(party: Party, envelope: Envelope): boolean {
  const { unlogged, position } = party;
  if (unlogged.length === 0) return true;
  const place = placeOf(envelope, party);
  const offer = place < 0 ? position.find(envelope.heading) : undefined;
  const path = unlogged[place]?.path ?? (offer ? position.pathOf(offer) : []);
  return unlogged.slice(0, place < 0 ? Infinity : place).every((earlier) => areConcurrent(earlier.path, path));
}

export class Monitor {
  readonly #parties = new Map<string, Party>();
  readonly #events: MonitorEvents;
  readonly #overtaking: boolean;
  readonly #maxAhead: number;
  /** The walk in the order written. It is given up if it falls `maxAhead` behind, to keep memory bounded. */
  #written: Front | undefined;
  /** How many messages have been passed on and not logged. */
  #ahead = 0;
  /** What the walk has asked of the application's functions since the last step was logged. */
  readonly #called = new Map<string, LoggedCall>();

  constructor(protocol: Protocol, maxAhead: number, events: MonitorEvents) {
    for (const machine of [protocol.server, ...protocol.clients]) {
      const { role } = machine;
      this.#parties.set(role, { role, position: Front.at(Position.start(machine)), unlogged: [], queues: new Map() });
    }
    this.#written = Front.at(Position.start(this.#noting(protocol.written)));
    this.#overtaking = protocol.overtaking;
    this.#maxAhead = maxAhead;
    this.#events = events;
  }

  get completed(): boolean {
    if (this.#written) return this.#written.terminal;
    return this.senders.length === 0 && [...this.#parties.values()].every(({ unlogged }) => unlogged.length === 0);
  }

  /** The roles whose turn it is. */
  get senders(): string[] {
    return [...this.#parties.values()]
      .filter(({ role, position }) => position.offers.some(({ from }) => from === role))
      .map(({ role }) => role);
  }

  isDone(role: string): boolean {
    return this.#parties.get(role)?.position.terminal ?? true;
  }

  /** Takes a message, and passes on all that can be. Throws a CancelledError that names who is at fault. */
  admit(role: string, frame: SendFrame): void {
    const envelope = this.#check(role, frame);
    const { sender, receiver } = envelope;
    const queue = receiver.queues.get(sender) ?? [];
    receiver.queues.set(sender, queue);
    queue.push(envelope);
    while (this.#logNext() || this.#overtake());
    this.#rejectStranded();
  }

  /** Logs what was passed on ahead of the walk. For a conversation that has been cancelled. */
  close(): void {
    this.#written = undefined;
    while (this.#heads().some((envelope) => envelope.delivered && this.#tryLog(envelope)));
  }

  #noting(machine: Machine): Machine {
    const calls: Calls = (name, operands) => {
      const result = machine.calls?.(name, operands) ?? null;
      const call = { function: name, arguments: operands.map(encode), result: encode(result) };
      this.#called.set(JSON.stringify(call), call);
      return result;
    };
    return { ...machine, calls };
  }

  #check(role: string, frame: SendFrame): Envelope {
    const { from = role, to, label } = frame;
    if (from !== role) throw breach(role, `sent a message in the name of ${quote(from)}`);
    const sender = this.#parties.get(role);
    const receiver = this.#parties.get(to);
    const offers = sender?.position.offers.filter((offer) => fits(offer, { ...frame, from })) ?? [];
    if (!sender || !receiver || offers.length === 0) {
      throw breach(role, `sent ${quote(label)} to ${quote(to)}, which the protocol does not allow here`);
    }
    const { offer, payload } = blaming(role, () => resolve(offers, frame.payload));
    const heading = { from, to, label, sorts: sortsOf(offer) };
    const envelope = { offer, heading, payload, sender, receiver, delivered: false };
    advance(sender, offer, envelope);
    return envelope;
  }

  /** The messages that neither of their roles has anything unlogged before. */
  #heads(): Envelope[] {
    return [...this.#parties.values()].flatMap((party) => {
      // Nothing can pass a message that is outside every `par`.
      const barrier = party.unlogged.findIndex(({ path }) => path.length === 0);
      const candidates = party.unlogged.slice(0, barrier < 0 ? Infinity : barrier + 1).map(({ envelope }) => envelope);
      return candidates.filter((one) => one.sender === party && isDueFor(party, one) && isDueFor(one.receiver, one));
    });
  }

  #logNext(): boolean {
    return this.#heads().some((envelope) => this.#tryLog(envelope));
  }

  #tryLog(envelope: Envelope): boolean {
    const { heading, payload, sender, receiver } = envelope;
    const written = this.#written;
    const offer = written ? written.find(heading) : envelope.offer;
    if (!offer) return false;
    const walked = written && blaming(sender.role, () => written.after(offer, payload));
    if (!envelope.delivered && !this.#tryDeliver(envelope)) return false;
    this.#written = walked;
    for (const party of [sender, receiver]) party.unlogged.splice(placeOf(envelope, party), 1);
    this.#ahead -= 1;
    const { from, to, label } = heading;
    const calls = [...this.#called.values()];
    this.#called.clear();
    this.#events.log({ from, to, label, payload: namePayload(offer, payload), ...(calls.length > 0 && { calls }) });
    return true;
  }

  #overtake(): boolean {
    if (!this.#overtaking) return false;
    if (this.#ahead >= this.#maxAhead) {
      const walking = this.#written !== undefined;
      this.#written = undefined;
      return walking;
    }
    const queues = [...this.#parties.values()].flatMap((party) => [...party.queues.values()]);
    return queues.some(([first]) => first !== undefined && this.#tryDeliver(first));
  }

  /** Passes on the first message of a queue, if its receiver is ready for it. */
  #tryDeliver(envelope: Envelope): boolean {
    const { heading, payload, sender, receiver } = envelope;
    const offer = receiver.position.find(heading);
    if (!offer) return false;
    try {
      advance(receiver, offer, envelope);
    } catch (error) {
      // With these values the message belongs to a later state of the receiver, which must first hear from another.
      if (error instanceof CancelledError && error.reason === "breach") return false;
      throw error;
    }
    receiver.queues.get(sender)?.shift();
    envelope.delivered = true;
    this.#ahead += 1;
    this.#events.deliver({ type: "message", ...heading, sorts: sortsOf(offer), payload: payload.map(encode) });
    return true;
  }

  /** In a protocol that is not verified, a role can send what the others have since ruled out. */
  #rejectStranded(): void {
    const written = this.#written;
    if (!written) return;
    for (const party of this.#parties.values()) {
      const first = party.unlogged[0]?.envelope;
      if (first?.sender !== party || written.find(first.heading)) continue;
      if (written.offers.every(({ from, to }) => from === party.role || to === party.role)) {
        const { label, to } = first.heading;
        throw breach(party.role, `sent ${quote(label)} to ${quote(to)}, which the protocol does not allow here`);
      }
    }
  }
}
