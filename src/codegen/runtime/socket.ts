// The server's WebSockets: it tells a dead client from a slow one, and never hangs up on what it has yet to say.
import type { Socket } from "node:net";
import { WebSocket } from "ws";
import type { Limits } from "./limits.js";

/** A ping waits behind all that was sent before it, so they are spread through a backlog, this far apart. */
const CHARACTERS_BETWEEN_PINGS = 16_384;
/** The data of the pings that follow the last frame. */
const FAREWELL = "farewell";

export class ServerSocket extends WebSocket {
  #written = 0;
  #writtenAtPing = 0;
  #finishing = false;
  #closing = false;
  #ponging = false;
  #unanswered: Buffer | undefined;

  /** `stream` is the connection under it. */
  watch(stream: Socket, { heartbeatMs, idleMs }: Limits): void {
    let readAtPing: number | undefined;
    let finishingMs = 0;
    // A client that has lost power or its network never closes its socket. Any byte from it shows that it has not.
    const timer = setInterval(() => {
      if (this.#finishing) finishingMs += heartbeatMs;
      if (stream.bytesRead === readAtPing || finishingMs > idleMs + heartbeatMs) this.terminate();
      else this.#probe();
      readAtPing = stream.bytesRead;
    }, heartbeatMs);
    this.on("close", () => {
      clearInterval(timer);
    });
    this.on("ping", (data) => {
      this.#unanswered = data;
      this.#answer();
    });
    this.on("pong", (data) => {
      if (this.#finishing && data.toString() === FAREWELL) this.close(1000);
    });
  }

  get accepting(): boolean {
    return this.readyState === this.OPEN && !this.#finishing;
  }

  write(text: string, gone?: () => void): void {
    this.send(text, gone);
    this.#written += text.length;
    if (this.#written - this.#writtenAtPing >= CHARACTERS_BETWEEN_PINGS) this.#probe();
  }

  /** Closes once the client has read everything. `ws` would give it only 30 s for that. */
  finish(): void {
    this.#finishing = true;
    if (this.#written < CHARACTERS_BETWEEN_PINGS) this.close(1000);
    else this.#probe();
  }

  /** When `ws` refuses a frame, it closes first and reports after. The delay leaves room to tell the client why. */
  override close(code?: number, data?: string | Buffer): void {
    if (this.readyState !== this.OPEN) {
      super.close(code, data);
    } else if (!this.#closing) {
      this.#closing = true;
      queueMicrotask(() => {
        super.close(code, data);
      });
    }
  }

  #probe(): void {
    this.#writtenAtPing = this.#written;
    this.ping(this.#finishing ? FAREWELL : undefined);
  }

  /** One pong at a time, for the latest ping, as RFC 6455 allows: more would pile up for a client that never reads. */
  #answer(): void {
    const data = this.#unanswered;
    if (!data || this.#ponging) return;
    [this.#ponging, this.#unanswered] = [true, undefined];
    this.pong(data, false, () => {
      this.#ponging = false;
      this.#answer();
    });
  }
}
