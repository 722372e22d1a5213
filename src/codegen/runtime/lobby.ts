// All of a server's conversations, by id. It starts each one, with the server's own role, when a client first joins.
import { Endpoint } from "./endpoint.js";
import type { Refusal } from "./errors.js";
import type { Limits } from "./limits.js";
import { createLog } from "./log.js";
import type { Protocol } from "./monitor.js";
import { Room, type Link, type Outcome } from "./room.js";
import type { Step } from "./types.js";

export interface Hooks {
  /** A folder in which to write each conversation's messages as `ID.jsonl`, for `pavane replay`. */
  readonly logDirectory?: string;
  /** Called with each line of a conversation's log, whether or not it is written to a file. */
  readonly onMessage?: (step: Step, conversation: string) => void;
  /** Called once for each conversation, when it is completed or cancelled. */
  readonly onEnd?: (outcome: Outcome, conversation: string) => void;
  /** Called when the server's player or a hook throws, or the log cannot be written. The default prints the error. */
  readonly onError?: (error: unknown, conversation: string | undefined) => void;
}

export class Lobby {
  readonly #running = new Map<string, Room>();
  /** Oldest first. */
  readonly #ended = new Map<string, { room: Room; expiry: NodeJS.Timeout }>();
  readonly #protocol: Protocol;
  readonly #limits: Limits;
  readonly #hooks: Hooks;
  readonly #play: (endpoint: Endpoint) => Promise<unknown>;
  #closed = false;

  constructor(protocol: Protocol, limits: Limits, hooks: Hooks, play: (endpoint: Endpoint) => Promise<unknown>) {
    this.#protocol = protocol;
    this.#limits = limits;
    this.#hooks = hooks;
    this.#play = play;
  }

  /** Seats a client, or says why not. */
  join(id: string, role: string, link: Link): Room | Refusal {
    const existing = this.#running.get(id) ?? this.#ended.get(id)?.room;
    if (existing?.isTaken(role)) return { reason: "taken", message: `${role} has already joined this conversation` };
    if (!existing && (this.#closed || this.#running.size >= this.#limits.maxConversations)) {
      return { reason: "busy", message: "the server cannot start another conversation now" };
    }
    const room = existing ?? this.#open(id);
    room.join(role, link);
    if (!existing) this.#playServer(id, room);
    return room;
  }

  close(): void {
    this.#closed = true;
    for (const room of this.#running.values()) room.cancel({ reason: "shutdown", message: "the server is stopping" });
    for (const id of this.#ended.keys()) this.#forget(id);
  }

  report(error: unknown, id?: string): void {
    const { onError = console.error } = this.#hooks;
    try {
      onError(error, id);
    } catch (failure) {
      console.error(error, failure);
    }
  }

  /** Calls a hook once the current step is over. If it throws or rejects, the conversations go on. */
  #notify<What>(id: string, hook: (what: What, conversation: string) => unknown, what: What): void {
    Promise.resolve()
      .then(() => hook(what, id))
      .catch((error: unknown) => {
        this.report(error, id);
      });
  }

  #open(id: string): Room {
    const { logDirectory, onMessage, onEnd } = this.#hooks;
    const append = logDirectory === undefined ? undefined : createLog(logDirectory, id);
    const room = new Room(this.#protocol, this.#limits, {
      log: (step) => {
        try {
          append?.(step);
        } catch (error) {
          this.report(error, id);
        }
        if (onMessage) this.#notify(id, onMessage, step);
      },
      ended: (outcome) => {
        this.#retire(id, room);
        if (onEnd) this.#notify(id, onEnd, outcome);
      },
      error: (error) => {
        this.report(error, id);
      },
    });
    this.#running.set(id, room);
    return room;
  }

  /** The server's role is checked like any other, but needs no socket. */
  #playServer(id: string, room: Room): void {
    const { server } = this.#protocol;
    const endpoint = new Endpoint(server, id, (frame) => {
      room.receive(server.role, frame);
    });
    room.join(server.role, {
      send: (frame, gone) => {
        const accept = (): void => {
          endpoint.accept(frame, gone);
        };
        // A player that only sends must let the event loop turn.
        if (frame.type === "ack") setImmediate(accept);
        else accept();
      },
      close: () => undefined,
    });
    this.#play(endpoint).catch((error: unknown) => {
      if (error !== endpoint.outcome) this.report(error, id);
    });
  }

  #retire(id: string, room: Room): void {
    this.#running.delete(id);
    const expiry = setTimeout(() => {
      this.#forget(id);
    }, this.#limits.lingerMs);
    this.#ended.set(id, { room, expiry });
    const [oldest = id] = this.#ended.keys();
    if (this.#ended.size > this.#limits.maxConversations) this.#forget(oldest);
  }

  #forget(id: string): void {
    clearTimeout(this.#ended.get(id)?.expiry);
    this.#ended.delete(id);
  }
}
