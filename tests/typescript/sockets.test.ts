// Slow links, backlogs and refused frames. The slow link is a proxy on loopback.
import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";
import { test, type TestContext } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import * as Customer from "./generated/online-wallet/Customer/node.js";
import * as Consumer from "./generated/stream/Consumer/node.js";
import { assertHas, RawClient } from "./support/harness.js";
import { consume, joinStream, startStream } from "./support/stream.js";
import { customer, joinRaw, startWallet } from "./support/wallet.js";

const HEARTBEAT_MS = 600;
const TEXT = "x".repeat(20_000);
/** With a pause after each piece, this many messages take several heartbeats to pass. */
const [ITEMS, PIECE, PAUSE_MS] = [120, 20_000, 25];

async function trickle(from: Socket, to: Socket): Promise<void> {
  for await (const chunk of from as AsyncIterable<Buffer>) {
    for (let start = 0; start < chunk.length; start += PIECE) {
      to.write(chunk.subarray(start, start + PIECE));
      if (chunk.length > PIECE / 2) await sleep(PAUSE_MS);
    }
  }
  to.end();
}

async function slowLink(context: TestContext, url: string): Promise<string> {
  const proxy = createServer((near) => {
    const far = connect(Number(new URL(url).port), "127.0.0.1");
    const cut = (): void => {
      for (const socket of [near, far]) socket.destroy();
    };
    for (const socket of [near, far]) socket.on("error", cut);
    Promise.all([trickle(near, far), trickle(far, near)]).catch(cut);
    context.after(cut);
  }).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  context.after(() => proxy.close());
  return `ws://127.0.0.1:${String((proxy.address() as AddressInfo).port)}`;
}

function produce(producer: RawClient, items: number, text = TEXT): void {
  for (let number = 0; number < items; number++) producer.send("Consumer", "item", number, text);
  producer.send("Consumer", "finish");
}

test("a client that reads slowly is not taken for dead, though it says nothing", async (context) => {
  const server = await startStream(context, { heartbeatMs: HEARTBEAT_MS });
  const consumer = await joinStream(await slowLink(context, server.url), "Consumer");
  produce(await joinStream(server.url, "Producer"), ITEMS);
  for (let number = 0; number < ITEMS; number++) await consumer.expect({ label: "item" });
  await consumer.expect({ label: "finish" });
  consumer.send("Hub", "count", ITEMS);
  await consumer.expect({ type: "end" });
  assert.deepEqual((await once(consumer.socket, "close"))[0], 1000);
});

test("nor does a slow client take the server for dead", async (context) => {
  const server = await startStream(context, { heartbeatMs: HEARTBEAT_MS });
  const consuming = Consumer.connect({ url: await slowLink(context, server.url), conversation: "c" }, consume);
  produce(await joinStream(server.url, "Producer"), ITEMS);
  assert.equal((await consuming).last.payload.items, ITEMS);
});

test("a client whose pong waits behind what it is sending is not taken for dead", async (context) => {
  const server = await startStream(context, { heartbeatMs: HEARTBEAT_MS });
  produce(await joinStream(await slowLink(context, server.url), "Producer"), ITEMS);
  assert.equal((await Consumer.connect(server.at("c"), consume)).last.payload.items, ITEMS);
});

test("the latest ping of a backlog is answered", async (context) => {
  const server = await startStream(context, {});
  const [consumer, producer] = [await joinStream(server.url, "Consumer"), await joinStream(server.url, "Producer")];
  consumer.socket.pause();
  produce(producer, 250, "x".repeat(60_000));
  await producer.settle();
  const pongs: string[] = [];
  consumer.socket.on("pong", (data) => pongs.push(data.toString()));
  for (let number = 1; number <= 100; number++) consumer.socket.ping(String(number));
  await sleep(100);
  consumer.socket.resume();
  while (pongs.at(-1) !== "100") await once(consumer.socket, "pong");
  assert.ok(pongs.length < 100, "the pongs piled up");
});

test("the sender of a frame that is refused is told why, and then gets the WebSocket's own code", async (context) => {
  const server = await startWallet(context);
  for (const [id, data, reason, code] of [
    ["large", " ".repeat(100_000), "limit", 1009],
    ["garbled", Buffer.from([0xff, 0xfe]), "breach", 1007],
  ] as const) {
    const client = await joinRaw(server, id, "Customer");
    const closed = once(client.socket, "close");
    client.socket.send(data, { binary: false });
    await client.expect({ type: "cancelled", role: "Customer", reason });
    assert.equal((await closed)[0], code);
  }
  const stranger = await RawClient.open(server.url);
  stranger.socket.send(" ".repeat(100_000));
  await stranger.expect({ type: "refused", reason: "malformed", message: /more than 65536 bytes/ });
});

test("a client may wait for its join for ever", async (context) => {
  const server = await startWallet(context, { authorise: () => sleep(50, true) });
  for (const joinMs of [Infinity, 2 ** 31]) {
    const { last } = await Customer.connect({ ...server.at(`c${String(joinMs)}`), joinMs }, customer(9999));
    assert.equal(last.label, "locked");
  }
});

test("a handshake with more headers than Node.js keeps is dropped, and the server goes on", async (context) => {
  const server = await startWallet(context);
  const socket = connect(Number(new URL(server.url).port), "127.0.0.1").resume();
  const headers = Array.from({ length: 2100 }, (_, index) => `${index.toString(36)}: x\r\n`).join("");
  socket.write(`GET / HTTP/1.1\r\nHost: x\r\n${headers}Connection: Upgrade\r\nUpgrade: websocket\r\n\r\n`);
  await once(socket, "close");
  assert.equal((await Customer.connect(server.at("c"), customer(9999))).last.label, "locked");
});

test("a client's words cannot steer the terminal that shows why it left", async (context) => {
  const server = await startWallet(context);
  (await joinRaw(server, "c", "Customer")).write({ type: "cancel", message: "\x1b[2J\x7f\x9b\u202e\u2066é" });
  const message = String.raw`Customer gave up: "\u001b[2J\u007f\u009b\u202e\u2066é"`;
  assertHas(await server.outcome("c"), { message });
});
