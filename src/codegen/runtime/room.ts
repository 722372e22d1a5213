// One conversation on the server: who has joined it, what waits for those who have not, and how it ends.
import { CancelledError, type Cancellation } from "./errors.js";
import type { Limits } from "./limits.js";
import { Monitor, type Protocol } from "./monitor.js";
import type { Step } from "./types.js";
import { quote, type DeliveryFrame, type RoleFrame, type ServerFrame } from "./wire.js";

export type Outcome = { readonly completed: true } | ({ readonly completed: false } & Cancellation);

/** The way to a role. `gone` is called once a frame no longer takes up room in the server. */
export interface Link {
  readonly send: (frame: ServerFrame, gone?: () => void) => void;
  readonly close: () => void;
}

export interface RoomEvents {
  readonly log: (step: Step) => void;
  readonly ended: (outcome: Outcome) => void;
  readonly error: (error: unknown) => void;
}

class Seat {
  taken = false;
  link: Link | undefined;
  /** What was passed on to the role before it joined. */
  mailbox: DeliveryFrame[] = [];
  /** How many of its own messages are still in the server. */
  queued = 0;
  unacknowledged = 0;
}

export class Room {
  readonly #seats = new Map<string, Seat>();
  readonly #monitor: Monitor;
  readonly #limits: Limits;
  readonly #events: RoomEvents;
  readonly #idle: NodeJS.Timeout;
  #lastFrame: ServerFrame | undefined;

  constructor(protocol: Protocol, limits: Limits, events: RoomEvents) {
    this.#limits = limits;
    this.#events = events;
    this.#monitor = new Monitor(protocol, limits.maxQueued, {
      deliver: (frame) => {
        this.#deliver(frame);
      },
      log: events.log,
    });
    this.#idle = setTimeout(() => {
      this.#timeOut();
    }, limits.idleMs);
  }

  isTaken(role: string): boolean {
    return this.#seat(role).taken;
  }

  join(role: string, link: Link): void {
    const seat = this.#seat(role);
    seat.taken = true;
    seat.link = link;
    const { maxQueued, maxFrameBytes, heartbeatMs } = this.#limits;
    link.send({ type: "joined", window: maxQueued, maxFrameBytes, heartbeatMs });
    for (const frame of seat.mailbox.splice(0)) this.#deliver(frame);
    if (this.#lastFrame) this.#dismiss(seat, this.#lastFrame);
    else if (this.#monitor.completed) this.#end({ completed: true });
    else this.#idle.refresh();
  }

  receive(role: string, frame: RoleFrame): void {
    const seat = this.#seat(role);
    if (this.#lastFrame || !seat.link) return;
    if (frame.type === "cancel") {
      this.leave({ reason: "abandoned", role, message: `${role} gave up: ${quote(frame.message)}` });
      return;
    }
    const { maxQueued } = this.#limits;
    if (++seat.queued > maxQueued) {
      this.cancel({ reason: "limit", role, message: `${role} has more than ${String(maxQueued)} messages waiting` });
      return;
    }
    try {
      this.#monitor.admit(role, frame);
    } catch (error) {
      this.#fail(error);
      return;
    }
    this.#acknowledge(seat);
    if (this.#monitor.completed) this.#end({ completed: true });
    else this.#idle.refresh();
  }

  /** A role is gone. The conversation goes on only if the role had nothing left to do. */
  leave(why: Cancellation & { readonly role: string }): void {
    if (this.#monitor.isDone(why.role)) this.#dismiss(this.#seat(why.role), { type: "end" });
    else this.cancel(why);
  }

  /** A role has misbehaved. What still comes from one that has left is ignored. */
  eject(why: Cancellation & { readonly role: string }): void {
    if (this.#seat(why.role).link) this.cancel(why);
  }

  cancel(why: Cancellation): void {
    this.#end({ completed: false, ...why });
  }

  #seat(role: string): Seat {
    const seat = this.#seats.get(role) ?? new Seat();
    this.#seats.set(role, seat);
    return seat;
  }

  #deliver(frame: DeliveryFrame): void {
    const { link, mailbox } = this.#seat(frame.to);
    if (!link) {
      mailbox.push(frame);
      return;
    }
    link.send(frame, () => {
      this.#release(this.#seat(frame.from));
    });
  }

  #release(sender: Seat): void {
    sender.queued -= 1;
    sender.unacknowledged += 1;
    this.#acknowledge(sender);
  }

  /** Half a window at a time, so that a slow sender hears little, or sooner if the sender would have to wait. */
  #acknowledge(sender: Seat): void {
    const { queued, unacknowledged: count } = sender;
    if (count === 0 || count + Math.max(count, queued) < this.#limits.maxQueued) return;
    sender.unacknowledged = 0;
    sender.link?.send({ type: "ack", count });
  }

  #timeOut(): void {
    const absent = [...this.#seats].filter(([, { mailbox }]) => mailbox.length > 0).map(([role]) => role);
    // A sender whose window is full is waiting for its receiver, and is not the cause.
    const senders = this.#monitor.senders.filter((role) => this.#seat(role).queued < this.#limits.maxQueued);
    const awaited = senders.length > 0 ? senders : absent;
    const [role] = awaited;
    const whom = role === undefined ? "" : ` for ${awaited.join(" and ")}`;
    const message = `the conversation waited ${String(this.#limits.idleMs / 1000)} s${whom}`;
    this.cancel({ reason: "timeout", message, ...(role !== undefined && awaited.length === 1 && { role }) });
  }

  #fail(error: unknown): void {
    if (error instanceof CancelledError) {
      const { reason, message, role, assertion } = error;
      this.cancel({ reason, message, ...(role !== undefined && { role }), ...(assertion && { assertion }) });
    } else {
      this.#events.error(error);
      this.cancel({ reason: "shutdown", message: "the server failed" });
    }
  }

  #end(outcome: Outcome): void {
    if (this.#lastFrame) return;
    const { completed, ...why } = outcome;
    const frame: ServerFrame = completed ? { type: "end" } : { type: "cancelled", ...(why as Cancellation) };
    this.#lastFrame = frame;
    clearTimeout(this.#idle);
    if (!completed) this.#monitor.close();
    for (const seat of this.#seats.values()) {
      if (!completed) seat.mailbox = [];
      this.#dismiss(seat, frame);
    }
    this.#events.ended(outcome);
  }

  #dismiss(seat: Seat, lastFrame: ServerFrame): void {
    const { link } = seat;
    seat.link = undefined;
    link?.send(lastFrame);
    link?.close();
  }
}
