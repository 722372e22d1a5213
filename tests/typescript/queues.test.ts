// The reordering that queues permit, and their bounds.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import * as Hub from "./generated/reordering/Hub/node.js";
import * as Consumer from "./generated/stream/Consumer/node.js";
import * as Producer from "./generated/stream/Producer/node.js";
import { assertHas, RawClient, startServer, type TestServer } from "./support/harness.js";
import { allows, TESTS } from "./support/pavane.js";
import { consume, joinStream, startStream } from "./support/stream.js";

const REORDERING = join(TESTS, "protocols/reordering.scr");

async function startReordering(context: TestContext): Promise<[TestServer, (role: string) => Promise<RawClient>]> {
  const server = await startServer(context, Hub.serve, async (start) => {
    const { next } = await (await start.receive()).next.receive();
    return next.send.total({ d: next.values.a + next.values.b });
  });
  return [server, (role) => RawClient.join(server.url, { protocol: "Reordering", conversation: "c", role })];
}

test("an early message waits for its turn, and an unrelated one does not", async (context) => {
  const [server, enter] = await startReordering(context);
  const [left, right, partner] = [await enter("Left"), await enter("Right"), await enter("Partner")];
  left.send("Hub", "second", 2);
  await left.settle();
  right.send("Partner", "aside", 7);
  await partner.expect({ label: "aside", payload: [7] });

  // A role that has nothing left to do may go.
  left.socket.close();
  (await enter("Slow")).send("Hub", "first", 1);
  await partner.expect({ label: "total", payload: [3] });
  assert.deepEqual(await server.outcome("c"), { completed: true });
  assert.deepEqual(server.log("c").map(({ label }) => label), ["first", "second", "aside", "total"]);
});

test("an early message is checked on arrival, and the log of what had overtaken still replays", async (context) => {
  const [server, enter] = await startReordering(context);
  const [left, right, partner] = [await enter("Left"), await enter("Right"), await enter("Partner")];
  right.send("Partner", "aside", 7);
  await partner.expect({ label: "aside" });
  left.send("Hub", "second", 0);
  assertHas(await server.outcome("c"), { reason: "breach", role: "Left", assertion: "b > 0" });
  assert.deepEqual(server.log("c").map(({ label }) => label), ["aside"]);
  assert.ok(allows(REORDERING, server.log("c")));
});

async function produce(start: Producer.Start, items: number, onSent?: () => void): Promise<Producer.Done> {
  let state = start;
  while (state.values.sent < items) {
    state = await state.send.item({ number: state.values.sent, text: "" });
    onSent?.();
  }
  return state.send.finish();
}

for (const maxQueued of [1, 8]) {
  test(`a sender waits for an absent or busy receiver, with room for ${String(maxQueued)}`, async (context) => {
    const server = await startStream(context, { maxQueued });
    let sent = 0;
    const assertHeldBack = async (): Promise<void> => {
      while (sent < maxQueued) await sleep(5);
      await sleep(50);
      assert.equal(sent, maxQueued);
    };
    const producing = Producer.connect(server.at("c"), (start) => produce(start, 500, () => sent++));
    await assertHeldBack();
    const done = await Consumer.connect(server.at("c"), async (start) => {
      await assertHeldBack();
      return consume(start);
    });
    assert.equal(done.last.payload.items, 500);
    await producing;
  });
}

test("a sender that ignores its window is stopped", async (context) => {
  const server = await startStream(context, { maxQueued: 8 });
  const flood = await joinStream(server.url, "Producer");
  for (let number = 0; number < 9; number++) flood.send("Consumer", "item", number, "");
  await flood.expect({ reason: "limit", role: "Producer", message: "Producer has more than 8 messages waiting" });
});

test("a message too large for the server is not sent, and the state can still be used", async (context) => {
  const server = await startStream(context, { maxFrameBytes: 400 });
  const producing = Producer.connect(server.at("c"), async (start) => {
    const tooLarge = start.send.item({ number: 0, text: "é".repeat(200) });
    await assert.rejects(tooLarge, { name: "ContractError", reason: "overflow", message: /more than 400 bytes/ });
    return produce(start, 1);
  });
  const [done] = await Promise.all([Consumer.connect(server.at("c"), consume), producing]);
  assert.equal(done.values.items, 1);
});
