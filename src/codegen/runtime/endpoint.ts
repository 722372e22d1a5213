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
  used: boolean;
}

const TOO_SOON: Cancellation = { reason: "breach", message: "the conversation ended while this role had more to do" };

export class Endpoint {
  readonly machine: RoleMachine;
  readonly conversation: Conversation;
  /** Called whenever the turn may have changed or there may be something to take. */
  onChange: () => void = () => undefined;

  #turn: Turn;
  #outcome: "completed" | CancelledError | undefined;
  #terms: Terms | undefined;
  #credit = 0;
  #waiters: (() => void)[] = [];
  readonly #inbox: { frame: DeliveryFrame; taken: (() => void) | undefined }[] = [];
  readonly #outbox: SendFrame[] = [];
  readonly #abort = new AbortController();
  readonly #transmit: (frame: RoleFrame) => void;

  constructor(machine: RoleMachine, id: string, transmit: (frame: RoleFrame) => void) {
    this.machine = machine;
    this.#transmit = transmit;
    this.#turn = { position: Position.start(machine), last: undefined, used: false };
    this.conversation = {
      id,
      signal: this.#abort.signal,
      cancel: (why) => {
        this.#leave(why);
      },
    };
  }

  get turn(): Turn {
    return this.#turn;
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
  accept(frame: ServerFrame, taken?: () => void): void {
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
  send(offer: Offer, payload: readonly Value[], next: Position): Turn {
    if (this.#outcome === "completed") this.#stop(TOO_SOON);
    this.conversation.signal.throwIfAborted();
    const { to, label } = offer;
    const frame: SendFrame = { type: "message", to, label, sorts: sortsOf(offer), payload: payload.map(encode) };
    const most = this.#terms?.maxFrameBytes ?? Infinity;
    if (new TextEncoder().encode(JSON.stringify(frame)).length > most) {
      throw new ContractError("overflow", `${label} needs a frame of more than ${String(most)} bytes`);
    }
    const turn = this.#advance(next, offer, payload);
    this.#outbox.push(frame);
    this.#flush();
    this.#notify();
    return turn;
  }

  /** Takes the next message, or the end of the conversation, if it has come. The new turn holds it. */
  take(): Turn | undefined {
    const { position } = this.#turn;
    if (!position.state.offers.some(({ to }) => to === this.machine.role)) return undefined;
    const delivery = this.#inbox.shift();
    if (delivery) {
      delivery.taken?.();
      return this.#receive(delivery.frame);
    }
    if (this.#outcome !== "completed") return undefined;
    if (position.state.final) return this.#enter(position.jump(this.machine.done), { label: "$end" });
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

  #receive(frame: DeliveryFrame): Turn | undefined {
    const { position } = this.#turn;
    const offer = position.find(frame);
    let problem = "it is out of turn";
    try {
      if (offer?.to === this.machine.role) {
        const payload = decodePayload(offer, frame.payload);
        return this.#advance(position.after(offer, payload), offer, payload);
      }
    } catch (error) {
      if (!(error instanceof ContractError)) throw error;
      problem = error.message;
    }
    this.#inbox.length = 0;
    this.#stop({ reason: "breach", message: `the server should not have passed on ${quote(frame.label)}: ${problem}` });
    return undefined;
  }

  #advance(next: Position, offer: Offer, payload: readonly Value[]): Turn {
    const { from, to, label, key = label } = offer;
    // A key names a method when sending, and an overloaded label when receiving.
    const shown = from === this.machine.role ? label : key;
    const fields = shownFields(offer, payload).map(([name, value]) => [name, present(value)] as const);
    return this.#enter(next, { from, to, label: shown, payload: Object.fromEntries(fields) });
  }

  #enter(position: Position, last: Message | End): Turn {
    this.#turn.used = true;
    this.#turn = { position, last, used: false };
    return this.#turn;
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
    if (this.#turn.position.terminal && this.flushed) this.accept({ type: "end" });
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
