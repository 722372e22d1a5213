// A client on Node.js.
import type { Socket } from "node:net";
import { WebSocket } from "ws";
import { join, type JoinOptions } from "./client.js";
import { withFunctions } from "./functions.js";
import type { RoleMachine } from "./machine.js";
import { play } from "./states.js";
import type { Player } from "./types.js";
import { LONGEST_TIMER_MS } from "./wire.js";

export interface ConnectOptions extends JoinOptions {
  /** HTTP headers for the WebSocket's handshake. */
  readonly headers?: Readonly<Record<string, string>>;
}

/** A server that has lost power or its network never closes its socket, but it falls silent. */
function expectLife(socket: WebSocket, stream: Socket, heartbeatMs: number): void {
  const silence = (): void => {
    socket.terminate();
  };
  const timer = setTimeout(silence, Math.min(3 * heartbeatMs, LONGEST_TIMER_MS)).unref();
  stream.on("data", () => timer.refresh());
  socket.on("close", () => {
    clearTimeout(timer);
  });
}

export async function connect<Start, Done>(
  machine: RoleMachine,
  options: ConnectOptions,
  player: Player<Start, Done>,
): Promise<Done> {
  const able = withFunctions(machine, options);
  const socket = new WebSocket(options.url, { headers: { ...options.headers } });
  let stream: Socket | undefined;
  socket.on("upgrade", (response) => (stream = response.socket));
  try {
    const endpoint = await join(socket, able, options);
    if (stream && endpoint.terms) expectLife(socket, stream, endpoint.terms.heartbeatMs);
    // The player may be busy with something else when the conversation is cancelled.
    return await Promise.race([play(endpoint, player), endpoint.until<never>(() => undefined)]);
  } finally {
    socket.close();
  }
}
