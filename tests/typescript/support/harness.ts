// A server that records what happens to it, and a client that speaks the wire format by hand.
import assert from "node:assert/strict";
import { EventEmitter, on, once } from "node:events";
import type { TestContext } from "node:test";
import { WebSocket, type ClientOptions } from "ws";
import type { Outcome, ServeOptions, Server } from "../../../src/codegen/runtime/server.js";
import type { Step } from "../../../src/codegen/runtime/types.js";

export interface TestServer extends Server {
  readonly errors: unknown[];
  readonly outcome: (conversation: string) => Promise<Outcome>;
  readonly log: (conversation: string) => Step[];
  readonly at: (conversation: string) => { url: string; conversation: string };
}

/** On loopback, until the test ends. */
export async function startServer<Player>(
  context: TestContext,
  serve: (options: ServeOptions, player: Player) => Promise<Server>,
  player: NoInfer<Player>,
  options: ServeOptions = {},
): Promise<TestServer> {
  const errors: unknown[] = [];
  const steps: [string, Step][] = [];
  const outcomes = new Map<string, Outcome>();
  const endings = new EventEmitter().setMaxListeners(0);
  const hooks: ServeOptions = {
    onError: (error) => errors.push(error),
    onMessage: (step, id) => steps.push([id, step]),
    onEnd: (outcome, id) => {
      outcomes.set(id, outcome);
      endings.emit(`ended ${id}`, outcome);
    },
  };
  const { url, close } = await serve({ ...hooks, ...options }, player);
  context.after(close);
  return {
    url,
    close,
    errors,
    outcome: async (id) => outcomes.get(id) ?? ((await once(endings, `ended ${id}`))[0] as Outcome),
    log: (id) => steps.filter(([owner]) => owner === id).map(([, step]) => step),
    at: (conversation) => ({ url, conversation }),
  };
}

/** Like deepEqual, but only of the properties that are expected, and a regular expression matches a string. */
export function assertHas(actual: object, expected: object): void {
  for (const [key, wanted] of Object.entries(expected)) {
    const value: unknown = Reflect.get(actual, key);
    if (wanted instanceof RegExp) assert.match(String(value), wanted);
    else assert.deepEqual(value, wanted, `${key} of ${JSON.stringify(actual)} should be ${JSON.stringify(wanted)}`);
  }
}

export class RawClient {
  readonly socket: WebSocket;
  readonly #frames: AsyncIterator<unknown[]>;

  private constructor(url: string, options: ClientOptions) {
    this.socket = new WebSocket(url, options);
    this.#frames = on(this.socket, "message");
  }

  static async open(url: string, options: ClientOptions = {}): Promise<RawClient> {
    const client = new RawClient(url, options);
    await once(client.socket, "open");
    return client;
  }

  static async join(url: string, join: object, options: ClientOptions = {}): Promise<RawClient> {
    const client = await RawClient.open(url, options);
    client.write({ type: "join", ...join });
    await client.expect({ type: "joined" });
    return client;
  }

  write(frame: unknown): void {
    this.socket.send(JSON.stringify(frame));
  }

  send(to: string, label: string, ...payload: unknown[]): void {
    this.write({ type: "message", to, label, payload });
  }

  /** Checks the next frame that is not an acknowledgement. */
  async expect(expected: object): Promise<void> {
    const [data] = (await this.#frames.next()).value as [Buffer];
    const frame = JSON.parse(data.toString()) as { type: string };
    if (frame.type === "ack") await this.expect(expected);
    else assertHas(frame, expected);
  }

  /** Resolves once the server has read all that was written. */
  async settle(): Promise<void> {
    this.socket.ping();
    await once(this.socket, "pong");
  }
}
