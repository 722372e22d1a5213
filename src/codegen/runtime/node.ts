// A client on Node.js.
import { WebSocket } from "ws";
import { join, type JoinOptions } from "./client.js";
import type { RoleMachine } from "./machine.js";
import { play } from "./states.js";
import type { Player } from "./types.js";

export interface ConnectOptions extends JoinOptions {
  /** HTTP headers for the WebSocket's handshake. */
  readonly headers?: Readonly<Record<string, string>>;
}

/** A server that has lost power or its network never closes its socket, but its pings stop. */
function expectPings(socket: WebSocket, heartbeatMs: number): void {
  const timer = setTimeout(
    () => {
      socket.terminate();
    },
    Math.min(3 * heartbeatMs, 2 ** 31 - 1),
  );
  socket.on("ping", () => timer.refresh());
  socket.on("close", () => {
    clearTimeout(timer);
  });
  timer.unref();
}

export async function connect<Start, Done>(
  machine: RoleMachine,
  options: ConnectOptions,
  player: Player<Start, Done>,
): Promise<Done> {
  const socket = new WebSocket(options.url, { headers: { ...options.headers } });
  try {
    const endpoint = await join(socket, machine, options);
    if (endpoint.terms) expectPings(socket, endpoint.terms.heartbeatMs);
    // The player may be busy with something else when the conversation is cancelled.
    return await Promise.race([play(endpoint, player), endpoint.until<never>(() => undefined)]);
  } finally {
    socket.close();
  }
}
