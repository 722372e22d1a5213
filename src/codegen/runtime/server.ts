// The server: it plays one role, and routes and checks the messages of all.
import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { createServer, type IncomingMessage, type Server as HttpServer } from "node:http";
import type { Server as HttpsServer } from "node:https";
import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { WebSocketServer, type WebSocket } from "ws";
import { Connection, type Doorkeeper } from "./connection.js";
import type { Refusal } from "./errors.js";
import { withFunctions, type FunctionOptions } from "./functions.js";
import { withDefaults, type Limits } from "./limits.js";
import { Lobby, type Hooks } from "./lobby.js";
import type { Protocol } from "./monitor.js";
import { ServerSocket } from "./socket.js";
import { play } from "./states.js";
import type { Player } from "./types.js";
import { quote, type JoinFrame } from "./wire.js";

export type { Limits } from "./limits.js";
export type { Outcome } from "./room.js";

export interface JoinRequest<Role extends string = string> {
  readonly conversation: string;
  readonly role: Role;
  /** Whatever the client gave. */
  readonly credentials: unknown;
  /** The WebSocket's handshake, with its `origin` and `cookie` headers. */
  readonly request: IncomingMessage;
}

export interface ServeOptions<Role extends string = string> extends Hooks, FunctionOptions {
  /** The port to listen on. The default is any free one. */
  readonly port?: number;
  /** The address to listen on. The default is 127.0.0.1. */
  readonly host?: string;
  /** A server to share, in place of `port` and `host`. Its owner starts and stops it. */
  readonly server?: HttpServer | HttpsServer;
  /** Accept WebSockets only at this path, such as `/wallet`. */
  readonly path?: string;
  /** Decides whether a client may join. Without it, anyone who knows a conversation's id may. */
  readonly authorise?: (join: JoinRequest<Role>) => boolean | Promise<boolean>;
  readonly limits?: Partial<Limits>;
}

export interface Server {
  /** Where clients connect. A shared server has an address only once it is listening. */
  readonly url: string;
  /** Cancels the conversations that are running, and stops. */
  readonly close: () => Promise<void>;
}

const CLOSING_MS = 1000;

function mismatch({ server, clients }: Protocol, join: JoinFrame): Refusal | undefined {
  if (join.protocol !== server.protocol) {
    return { reason: "protocol", message: `this server speaks ${server.protocol}, not ${quote(join.protocol)}` };
  }
  if ((join.fingerprint ?? server.fingerprint) !== server.fingerprint) {
    return { reason: "protocol", message: `the client was generated from another version of ${server.protocol}` };
  }
  if (clients.some(({ role }) => role === join.role)) return undefined;
  return { reason: "role", message: `${quote(join.role)} is not a role that a client can play` };
}

function doorkeeper<Role extends string>(
  protocol: Protocol,
  lobby: Lobby,
  authorise: ServeOptions<Role>["authorise"],
  request: IncomingMessage,
): Doorkeeper {
  return {
    screen: async (join) => {
      const refusal = mismatch(protocol, join);
      if (refusal || !authorise) return refusal;
      const { conversation, role, credentials } = join;
      try {
        if (await authorise({ conversation, role: role as Role, credentials, request })) return undefined;
      } catch (error) {
        lobby.report(error, conversation);
      }
      return { reason: "unauthorised", message: `you may not join this conversation as ${role}` };
    },
    seat: ({ conversation, role }, link) => {
      try {
        return lobby.join(conversation, role, link);
      } catch (error) {
        lobby.report(error, conversation);
        return { reason: "busy", message: "the server could not start the conversation" };
      }
    },
  };
}

async function listen(port = 0, host = "127.0.0.1"): Promise<HttpServer> {
  const http = createServer((_, response) => response.writeHead(426).end("This is a WebSocket server.\n"));
  await once(http.listen(port, host), "listening");
  return http;
}

function urlOf(http: HttpServer | HttpsServer, path = ""): string {
  const bound = http.address();
  if (bound === null || typeof bound === "string") throw new Error("the server is not listening on a port");
  const host = bound.address.includes(":") ? `[${bound.address}]` : bound.address;
  return `${"setSecureContext" in http ? "wss" : "ws"}://${host}:${String(bound.port)}${path}`;
}

/** On a shared server, another path may belong to another listener, or to none. */
function leaveToOthers(stream: Socket, patienceMs: number): void {
  const written = stream.bytesWritten;
  stream.on("error", () => stream.destroy());
  setTimeout(() => {
    if (stream.bytesWritten === written) stream.destroy();
  }, patienceMs).unref();
}

/** Gives the clients a moment to read why they are being closed. */
async function closeSockets(sockets: WebSocketServer): Promise<void> {
  for (const socket of sockets.clients) socket.close(1001);
  const timer = setTimeout(() => {
    for (const socket of sockets.clients) socket.terminate();
  }, CLOSING_MS);
  await new Promise((resolve) => {
    sockets.close(resolve);
  });
  clearTimeout(timer);
}

export async function serve<Role extends string, Start, Done>(
  { server, clients, written, overtaking }: Protocol,
  options: ServeOptions<Role>,
  player: Player<Start, Done>,
): Promise<Server> {
  const protocol: Protocol = {
    server: withFunctions(server, options),
    clients: clients.map((client) => withFunctions(client, options)),
    written: withFunctions(written, options),
    overtaking,
  };
  const limits = withDefaults(options.limits);
  if (options.logDirectory !== undefined) mkdirSync(options.logDirectory, { recursive: true });
  const lobby = new Lobby(protocol, limits, options, (endpoint) => play(endpoint, player));
  const sockets = new WebSocketServer({
    WebSocket: ServerSocket as typeof WebSocket,
    noServer: true,
    autoPong: false,
    maxPayload: limits.maxFrameBytes,
    path: options.path,
  });
  const http = options.server ?? (await listen(options.port, options.host));

  const upgrade = (request: IncomingMessage, stream: Duplex, head: Buffer): void => {
    if (!sockets.shouldHandle(request) && http.listenerCount("upgrade") > 1) {
      leaveToOthers(stream as Socket, limits.joinMs);
      return;
    }
    // Node.js drops the headers past the 2000th, and `ws` before 8.17.1 throws if this one was among them.
    if (request.headers.upgrade === undefined) {
      stream.destroy();
      return;
    }
    sockets.handleUpgrade(request, stream, head, (opened) => {
      const socket = opened as ServerSocket;
      socket.watch(request.socket, limits);
      new Connection(socket, limits, doorkeeper(protocol, lobby, options.authorise, request));
    });
  };
  http.on("upgrade", upgrade);

  return {
    get url() {
      return urlOf(http, options.path);
    },
    close: async () => {
      http.off("upgrade", upgrade);
      lobby.close();
      await closeSockets(sockets);
      if (options.server) return;
      http.closeAllConnections();
      await new Promise((resolve) => http.close(resolve));
    },
  };
}
