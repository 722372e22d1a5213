// Joins a conversation over a WebSocket: the browser's, or that of the `ws` package.
import { Endpoint } from "./endpoint.js";
import { CancelledError, RefusedError, type Cancellation } from "./errors.js";
import type { FunctionOptions } from "./functions.js";
import type { RoleMachine } from "./machine.js";
import { LONGEST_TIMER_MS, parseServerFrame, type ClientFrame, type JoinFrame } from "./wire.js";

export interface JoinOptions extends FunctionOptions {
  /** The server's address, such as `ws://127.0.0.1:8080`. */
  readonly url: string;
  /** Roles that give the same id meet. Up to 128 ASCII letters, digits, `-` and `_`. */
  readonly conversation: string;
  /** Any JSON value, for the server's `authorise` hook. */
  readonly credentials?: unknown;
  /** How long to wait for the server to answer the join. The default is 30 000, and `Infinity` is for ever. */
  readonly joinMs?: number;
}

export interface Socket {
  send(text: string): void;
  close(): void;
  addEventListener(type: "open" | "close", listener: () => void): void;
  addEventListener(type: "error", listener: (event: object) => void): void;
  addEventListener(type: "message", listener: (event: { data: unknown }) => void): void;
}

/** Rejects with a RefusedError or a CancelledError. The caller closes the socket. */
export function join(socket: Socket, machine: RoleMachine, options: JoinOptions): Promise<Endpoint> {
  return new Promise((resolve, reject) => {
    let lost = "the server could not be reached";
    socket.addEventListener("error", (event) => {
      if ("message" in event && typeof event.message === "string") lost += ` (${event.message})`;
    });

    const { conversation, credentials, joinMs = 30_000 } = options;
    const { role, protocol, fingerprint } = machine;
    const request: JoinFrame = { type: "join", conversation, role, protocol, fingerprint, credentials, paced: true };
    const text = JSON.stringify(request);
    const endpoint = new Endpoint(machine, conversation, (frame) => {
      socket.send(JSON.stringify(frame));
    });
    const taken = (from: string): void => {
      if (!endpoint.outcome) socket.send(JSON.stringify({ type: "taken", from } satisfies ClientFrame));
    };
    const fail = (cancellation: Cancellation): void => {
      clearTimeout(timer);
      reject(new CancelledError(cancellation));
      endpoint.fail(cancellation);
    };
    const giveUp = (): void => {
      fail({ reason: "timeout", message: "the server did not answer" });
    };
    const timer = joinMs > LONGEST_TIMER_MS ? undefined : setTimeout(giveUp, joinMs);

    socket.addEventListener("open", () => {
      lost = "the connection to the server was lost";
      socket.send(text);
    });
    socket.addEventListener("close", () => {
      fail({ reason: "disconnect", message: lost });
    });
    socket.addEventListener("message", ({ data }) => {
      clearTimeout(timer);
      const frame = typeof data === "string" ? parseServerFrame(data) : undefined;
      if (!frame) fail({ reason: "breach", message: "the server sent a malformed frame" });
      else if (frame.type === "refused") reject(new RefusedError(frame));
      else endpoint.accept(frame, taken);
      if (frame?.type === "joined") resolve(endpoint);
    });
  });
}
