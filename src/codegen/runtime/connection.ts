// One client's socket on the server, from its join to its close. Nothing that comes from it is trusted.
import type { Refusal } from "./errors.js";
import type { Limits } from "./limits.js";
import { Room, type Link } from "./room.js";
import type { ServerSocket } from "./socket.js";
import { parseClientFrame, parseJoin, type JoinFrame, type ServerFrame } from "./wire.js";

export interface Doorkeeper {
  /** Why the client may not join, if it may not. It never rejects. */
  readonly screen: (request: JoinFrame) => Promise<Refusal | undefined>;
  readonly seat: (request: JoinFrame, link: Link) => Room | Refusal;
}

export class Connection {
  readonly #socket: ServerSocket;
  readonly #limits: Limits;
  readonly #doorkeeper: Doorkeeper;
  readonly #link: Link;
  readonly #joinTimer: NodeJS.Timeout;
  #seat: { room: Room; role: string } | undefined;
  /** The frames that follow the join, while it is being decided. */
  #early: string[] | undefined;
  #earlyBytes = 0;
  /** For a paced client: what to call as it takes each of the messages that it has been sent. */
  #untaken: { from: string | undefined; take: () => void }[] | undefined;

  constructor(socket: ServerSocket, limits: Limits, doorkeeper: Doorkeeper) {
    this.#socket = socket;
    this.#limits = limits;
    this.#doorkeeper = doorkeeper;
    this.#link = {
      send: (frame, gone) => {
        this.#send(frame, gone);
      },
      close: () => {
        socket.finish();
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
  }

  #send(frame: ServerFrame, gone?: () => void): void {
    if (!gone || !this.#untaken) {
      this.#socket.write(JSON.stringify(frame), gone);
      return;
    }
    // The client's word is not enough: it could say that it has taken what it never reads.
    let awaited = 2;
    const arrive = (): void => {
      if (--awaited === 0) gone();
    };
    this.#untaken.push({ from: "from" in frame ? frame.from : undefined, take: arrive });
    this.#socket.write(JSON.stringify(frame), arrive);
  }

  #read(text: string): void {
    if (this.#seat) {
      const { room, role } = this.#seat;
      const frame = parseClientFrame(text);
      if (!frame) room.eject({ reason: "breach", role, message: `${role} sent a malformed frame` });
      else if (frame.type === "taken") this.#taken(frame.from);
      else room.receive(role, frame);
    } else if (!this.#socket.accepting) {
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

  /** The arms of a `par` take messages in any order, but each sender's in order. */
  #taken(sender: string | undefined): void {
    const index = this.#untaken?.findIndex(({ from }) => from === (sender ?? from)) ?? -1;
    if (index >= 0) this.#untaken?.splice(index, 1)[0]?.take();
  }

  async #join(text: string): Promise<void> {
    const request = parseJoin(text);
    if (!request) {
      const message = "the first frame must be a join, with an id of 1 to 128 letters, digits, - and _";
      this.#refuse({ reason: "malformed", message });
      return;
    }
    const refusal = await this.#doorkeeper.screen(request);
    if (!this.#socket.accepting) return;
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

  /** `ws` has refused a frame, and is about to close the socket. */
  #broke({ code }: NodeJS.ErrnoException): void {
    if (!code?.startsWith("WS_ERR_")) return;
    const large = code === "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH" || code === "WS_ERR_UNSUPPORTED_DATA_PAYLOAD_LENGTH";
    const what = large ? `a frame of more than ${String(this.#limits.maxFrameBytes)} bytes` : "a malformed frame";
    if (this.#seat) {
      const { room, role } = this.#seat;
      room.eject({ reason: large ? "limit" : "breach", role, message: `${role} sent ${what}` });
    } else if (this.#socket.accepting) {
      this.#refuse({ reason: "malformed", message: `${what} came before the join was answered` });
    }
  }

  #closed(): void {
    clearTimeout(this.#joinTimer);
    if (!this.#seat) return;
    const { room, role } = this.#seat;
    room.leave({ reason: "disconnect", role, message: `${role} disconnected` });
    for (const { take } of this.#untaken?.splice(0) ?? []) take();
  }
}
