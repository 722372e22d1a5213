// One role's side of a conversation, whatever carries its frames.
import { encode, present } from "./conversion.js";
import { CancelledError, ContractError, type Cancellation } from "./errors.js";
import { decodePayload, Position, shownFields, sortsOf, type Offer, type RoleMachine } from "./machine.js";
import type { Conversation, End, Message } from "./types.js";
import type { Value } from "./values.js";
import { quote, type DeliveryFrame, type RoleFrame, type SendFrame, type ServerFrame, type Terms } from "./wire.js";

/** One visit to a state. It may be used once. */
export interface Turn {
  readonly position: Position;
  readonly last: Message | End | undefined;
  readonly thread: Thread;
  /** At a `par`: a thread for each arm. */
  readonly arms: readonly Thread[];
  used: boolean;
}

/** A line of turns: the role's own, or that of one arm of a `par`. */
export class Thread {
  turn: Turn;
  /** Whom an arm hears from. */
  readonly peers: readonly string[] | undefined;

  constructor(position: Position, peers?: readonly string[]) {
    this.peers = peers;
    this.turn = this.#turnAt(position, undefined);
  }

  enter(position: Position, last: Turn["last"]): Turn {
    this.turn.used = true;
    return (this.turn = this.#turnAt(position, last));
  }

  /** Goes on after its `par`, if every arm has ended. */
  join(): Turn | undefined {
    const ends = this.turn.arms.map(({ turn }) => turn.position);
    if (ends.length === 0 || !ends.every(({ state }) => state.endsArm)) return undefined;
    return this.enter(this.turn.position.joined(ends), undefined);
  }

  #turnAt(position: Position, last: Turn["last"]): Turn {
    const arms = position.arms().map((start, index) => new Thread(start, position.state.fork?.arms[index]?.peers));
    return { position, last, thread: this, arms, used: false };
  }
}

const TOO_SOON: Cancellation = { reason: "breach", message: "the conversation ended while this role had more to do" };

export class Endpoint {
  readonly machine: RoleMachine;
  readonly conversation: Conversation;
  readonly thread: Thread;
  /** Called whenever a turn may have changed or there may be something to take. */
  onChange: () => void = () => undefined;

  #outcome: "completed" | CancelledError | undefined;
  #terms: Terms | undefined;
  #credit = 0;
  #waiters: (() => void)[] = [];
  readonly #inbox: { frame: DeliveryFrame; taken: ((from: string) => void) | undefined }[] = [];
  readonly #outbox: SendFrame[] = [];
  readonly #abort = new AbortController();
  readonly #transmit: (frame: RoleFrame) => void;

  constructor(machine: RoleMachine, id: string, transmit: (frame: RoleFrame) => void) {
    this.machine = machine;
    this.#transmit = transmit;
    this.thread = new Thread(Position.start(machine));
    this.conversation = {
      id,
      signal: this.#abort.signal,
      cancel: (why) => {
        this.#leave(why);
      },
    };
  }

  get outcome(): "completed" | CancelledError | undefined {
    return this.#outcome;
  }

  /** Undefined until the role has joined. */
  get terms(): Terms | undefined {
    return this.#terms;
  }

  /** Whether every message has been handed to the server. */
  get flushed(): boolean {
    return this.#outbox.length === 0;
  }

  /** Handles a frame from the server. `taken` is called once the application has received a message. */
  accept(frame: ServerFrame, taken?: (from: string) => void): void {
    if (this.#outcome) return;
    if (frame.type === "joined") [this.#terms, this.#credit] = [frame, frame.window];
    else if (frame.type === "ack") this.#credit += frame.count;
    else if (frame.type === "message") this.#inbox.push({ frame, taken });
    else if (frame.type === "cancelled") this.fail(frame);
    else if (frame.type === "end" && this.flushed) this.#outcome = "completed";
    else if (frame.type === "end") this.fail(TOO_SOON);
    this.#flush();
    this.#notify();
  }

  /** Ends this side of the conversation, unless it has ended. */
  fail(cancellation: Cancellation): void {
    if (!this.#outcome) this.#stop(cancellation);
  }

  /** Moves on to `next`, and sends the message as soon as the server has room for it. */
  send(thread: Thread, offer: Offer, payload: readonly Value[], next: Position): Turn {
    if (this.#outcome === "completed") this.#stop(TOO_SOON);
    this.conversation.signal.throwIfAborted();
    const { to, label } = offer;
    const frame: SendFrame = { type: "message", to, label, sorts: sortsOf(offer), payload: payload.map(encode) };
    const most = this.#terms?.maxFrameBytes ?? Infinity;
    if (new TextEncoder().encode(JSON.stringify(frame)).length > most) {
      throw new ContractError("overflow", `${label} needs a frame of more than ${String(most)} bytes`);
    }
    const turn = this.#advance(thread, next, offer, payload);
    this.#outbox.push(frame);
    this.#flush();
    this.#notify();
    return turn;
  }

  /** Takes the next message, or the end of the conversation, if it has come. The new turn holds it. */
  take(thread: Thread): Turn | undefined {
    const { position } = thread.turn;
    if (!position.state.offers.some(({ to }) => to === this.machine.role)) return undefined;
    const index = this.#inbox.findIndex(({ frame }) => thread.peers?.includes(frame.from) ?? true);
    const [delivery] = index < 0 ? [] : this.#inbox.splice(index, 1);
    if (delivery) {
      delivery.taken?.(delivery.frame.from);
      return this.#receive(thread, delivery.frame);
    }
    if (this.#outcome !== "completed") return undefined;
    if (position.state.final) return thread.enter(position.jump(this.machine.done), { label: "$end" });
    this.#stop(TOO_SOON);
    return undefined;
  }

  /** Waits until `attempt` has a result. Rejects if the conversation is cancelled first. */
  async until<Result>(attempt: () => Result | undefined): Promise<Result> {
    for (;;) {
      const result = attempt();
      if (result !== undefined) return result;
      this.conversation.signal.throwIfAborted();
      await new Promise<void>((resolve) => this.#waiters.push(resolve));
    }
  }

  #receive(thread: Thread, frame: DeliveryFrame): Turn | undefined {
    const { position } = thread.turn;
    const offer = position.find(frame);
    let problem = "it is out of turn";
    try {
      if (offer?.to === this.machine.role) {
        const payload = decodePayload(offer, frame.payload);
        return this.#advance(thread, position.after(offer, payload), offer, payload);
      }
    } catch (error) {
      if (!(error instanceof ContractError)) throw error;
      problem = error.message;
    }
    this.#inbox.length = 0;
    this.#stop({ reason: "breach", message: `the server should not have passed on ${quote(frame.label)}: ${problem}` });
    return undefined;
  }

  #advance(thread: Thread, next: Position, offer: Offer, payload: readonly Value[]): Turn {
    const { from, to, label, key = label } = offer;
    // A key names a method when sending, and an overloaded label when receiving.
    const shown = from === this.machine.role ? label : key;
    const fields = shownFields(offer, payload).map(([name, value]) => [name, present(value)] as const);
    return thread.enter(next, { from, to, label: shown, payload: Object.fromEntries(fields) });
  }

  #flush(): void {
    while (this.#credit > 0 && !this.#outcome) {
      const frame = this.#outbox.shift();
      if (!frame) return;
      this.#credit -= 1;
      this.#transmit(frame);
    }
  }

  #leave(why: string): void {
    if (this.#outcome) return;
    const { role } = this.machine;
    this.#transmit({ type: "cancel", message: why.slice(0, 200) });
    if (this.thread.turn.position.terminal && this.flushed) this.accept({ type: "end" });
    else this.fail({ reason: "abandoned", role, message: `${role} gave up: ${quote(why)}` });
  }

  #stop(cancellation: Cancellation): void {
    this.#outcome = new CancelledError(cancellation);
    this.#abort.abort(this.#outcome);
    this.#notify();
  }

  #notify(): void {
    const waiters = this.#waiters;
    this.#waiters = [];
    for (const wake of waiters) wake();
    this.onChange();
  }
}
