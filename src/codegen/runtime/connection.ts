// One client's socket on the server, from its join to its close. Nothing that comes from it is trusted.
import type { WebSocket } from "ws";
import type { Refusal } from "./errors.js";
import type { Limits } from "./limits.js";
import { Room, type Link } from "./room.js";
import { parseClientFrame, parseJoin, type JoinFrame, type ServerFrame } from "./wire.js";

export interface Doorkeeper {
  /** Why the client may not join, if it may not. It never rejects. */
  readonly screen: (request: JoinFrame) => Promise<Refusal | undefined>;
  readonly seat: (request: JoinFrame, link: Link) => Room | Refusal;
}

export class Connection {
  readonly #socket: WebSocket;
  readonly #limits: Limits;
  readonly #doorkeeper: Doorkeeper;
  readonly #link: Link;
  readonly #joinTimer: NodeJS.Timeout;
  #seat: { room: Room; role: string } | undefined;
  /** The frames that follow the join, while it is being decided. */
  #early: string[] | undefined;
  #earlyBytes = 0;
  /** For a paced client: what to call as it takes each of the messages that it has been sent. */
  #untaken: (() => void)[] | undefined;

  constructor(socket: WebSocket, limits: Limits, doorkeeper: Doorkeeper) {
    this.#socket = socket;
    this.#limits = limits;
    this.#doorkeeper = doorkeeper;
    this.#link = {
      send: (frame, gone) => {
        this.#send(frame, gone);
      },
      close: () => {
        socket.close(1000);
      },
    };
    this.#joinTimer = setTimeout(() => {
      this.#refuse({ reason: "timeout", message: "the join took too long" });
    }, limits.joinMs);

    socket.on("message", (data, binary) => {
      this.#read(binary ? "" : (data as Buffer).toString());
    });
    socket.on("error", (error: NodeJS.ErrnoException) => {
      this.#broke(error);
    });
    socket.on("close", () => {
      this.#closed();
    });
    this.#watchHeartbeat();
  }

  get #open(): boolean {
    return this.#socket.readyState === this.#socket.OPEN;
  }

  #send(frame: ServerFrame, gone?: () => void): void {
    if (!gone || !this.#untaken) {
      this.#socket.send(JSON.stringify(frame), gone);
      return;
    }
    // The client's word is not enough: it could say that it has taken what it never reads.
    let awaited = 2;
    const arrive = (): void => {
      if (--awaited === 0) gone();
    };
    this.#untaken.push(arrive);
    this.#socket.send(JSON.stringify(frame), arrive);
  }

  #read(text: string): void {
    if (this.#seat) {
      const { room, role } = this.#seat;
      const frame = parseClientFrame(text);
      if (!frame) room.eject({ reason: "breach", role, message: `${role} sent a malformed frame` });
      else if (frame.type === "taken") this.#untaken?.shift()?.();
      else room.receive(role, frame);
    } else if (!this.#open) {
      return;
    } else if (!this.#early) {
      this.#early = [];
      void this.#join(text);
    } else {
      this.#early.push(text);
      this.#earlyBytes += Buffer.byteLength(text) + 1;
      if (this.#earlyBytes <= this.#limits.maxFrameBytes) return;
      this.#refuse({ reason: "malformed", message: "too much came before the join was answered" });
    }
  }

  async #join(text: string): Promise<void> {
    const request = parseJoin(text);
    if (!request) {
      const message = "the first frame must be a join, with an id of 1 to 128 letters, digits, - and _";
      this.#refuse({ reason: "malformed", message });
      return;
    }
    const refusal = await this.#doorkeeper.screen(request);
    if (!this.#open) return;
    if (request.paced) this.#untaken = [];
    const answer = refusal ?? this.#doorkeeper.seat(request, this.#link);
    if (!(answer instanceof Room)) {
      this.#refuse(answer);
      return;
    }
    clearTimeout(this.#joinTimer);
    this.#seat = { room: answer, role: request.role };
    for (const early of this.#early?.splice(0) ?? []) this.#read(early);
  }

  #refuse(refusal: Refusal): void {
    this.#link.send({ type: "refused", ...refusal });
    this.#link.close();
  }

  /** `ws` has refused a frame, and is closing the socket. */
  #broke({ code }: NodeJS.ErrnoException): void {
    if (!this.#seat) return;
    const { room, role } = this.#seat;
    if (code === "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH" || code === "WS_ERR_UNSUPPORTED_DATA_PAYLOAD_LENGTH") {
      const message = `${role} sent a frame of more than ${String(this.#limits.maxFrameBytes)} bytes`;
      room.eject({ reason: "limit", role, message });
    } else if (code?.startsWith("WS_ERR_")) {
      room.eject({ reason: "breach", role, message: `${role} sent a malformed frame` });
    }
  }

  #closed(): void {
    clearTimeout(this.#joinTimer);
    if (!this.#seat) return;
    const { room, role } = this.#seat;
    room.leave({ reason: "disconnect", role, message: `${role} disconnected` });
    for (const take of this.#untaken?.splice(0) ?? []) take();
  }

  /** A client that has lost power or its network never closes its socket. */
  #watchHeartbeat(): void {
    let answered = true;
    const timer = setInterval(() => {
      if (answered) this.#socket.ping();
      else this.#socket.terminate();
      answered = false;
    }, this.#limits.heartbeatMs);
    this.#socket.on("pong", () => (answered = true));
    // Answers to a client that pings and never reads would pile up.
    this.#socket.on("ping", (data) => {
      if (this.#socket.bufferedAmount === 0) this.#socket.pong(data);
    });
    this.#socket.on("close", () => {
      clearInterval(timer);
    });
  }
}
