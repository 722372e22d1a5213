// The server and the honest consumer of protocols/stream.scr.
import type { TestContext } from "node:test";
import type { Limits } from "../../../src/codegen/runtime/server.js";
import type * as Consumer from "../generated/stream/Consumer/node.js";
import * as Hub from "../generated/stream/Hub/node.js";
import { RawClient, startServer, type TestServer } from "./harness.js";

export function startStream(context: TestContext, limits: Partial<Limits>): Promise<TestServer> {
  return startServer(context, Hub.serve, async (start) => (await start.receive()).next, { limits });
}

export function joinStream(url: string, role: string): Promise<RawClient> {
  return RawClient.join(url, { protocol: "Stream", conversation: "c", role });
}

export async function consume(start: Consumer.Start): Promise<Consumer.Done> {
  let message = await start.receive();
  while (message.label === "item") message = await message.next.receive();
  return message.next.send.count({ items: message.next.values.sent });
}
