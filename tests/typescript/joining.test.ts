// Who may join a conversation, when, and what happens when they leave.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { test } from "node:test";
import { WebSocketServer } from "ws";
import * as Customer from "./generated/online-wallet/Customer/node.js";
import * as Vendor from "./generated/online-wallet/Vendor/node.js";
import * as Wallet from "./generated/online-wallet/Wallet/node.js";
import { assertHas, RawClient, startServer } from "./support/harness.js";
import { temporaryFolder } from "./support/pavane.js";
import { ACCOUNT, customer, joinRaw, PIN, PRICE, signIn, startWallet, vendor } from "./support/wallet.js";

const WRONG_PIN = 9999;
const asCustomer = { type: "join", protocol: "OnlineWallet", conversation: "c", role: "Customer" };

test("a late role finds its message waiting", async (context) => {
  const server = await startWallet(context);
  const buyer = await joinRaw(server, "c", "Customer");
  await signIn(buyer);
  const selling = Vendor.connect(server.at("c"), vendor);
  await buyer.expect({ type: "message", from: "Vendor", label: "invoice", sorts: ["int"], payload: [PRICE] });
  buyer.send("Wallet", "decline");
  buyer.send("Vendor", "decline");
  assert.equal((await selling).last.label, "decline");
  await buyer.expect({ type: "end" });
});

test("a conversation is completed without a role, which is told so whenever it joins", async (context) => {
  const server = await startWallet(context);
  const early = await joinRaw(server, "early", "Vendor");
  await Customer.connect(server.at("early"), customer(WRONG_PIN));
  await early.expect({ type: "end" });

  const { last, values } = await Customer.connect(server.at("late"), customer(WRONG_PIN));
  assert.deepEqual([last.label, values.attempt], ["locked", 3]);
  assert.deepEqual(await server.outcome("late"), { completed: true });
  assert.deepEqual((await Vendor.connect(server.at("late"), vendor)).last, { label: "$end" });
});

test("a role that joins a cancelled conversation is told why", async (context) => {
  const server = await startWallet(context);
  (await joinRaw(server, "c", "Customer")).write({ type: "cancel", message: "changed my mind" });
  await server.outcome("c");
  await assert.rejects(Vendor.connect(server.at("c"), vendor), {
    reason: "abandoned",
    role: "Customer",
    message: 'Customer gave up: "changed my mind"',
  });
});

test("a taken role is refused, and its holder goes on", async (context) => {
  const server = await startWallet(context);
  const holder = await joinRaw(server, "c", "Customer");
  await assert.rejects(Customer.connect(server.at("c"), customer(PIN)), { name: "RefusedError", reason: "taken" });
  await signIn(holder);
});

test("a join that is wrong is refused with its reason", async (context) => {
  const server = await startWallet(context);
  for (const [change, reason] of [
    [{ type: "message" }, "malformed"],
    [{ conversation: "../c" }, "malformed"],
    [{ conversation: "" }, "malformed"],
    [{ protocol: "Adder" }, "protocol"],
    [{ fingerprint: "0" }, "protocol"],
    [{ role: "Wallet" }, "role"],
    [{ role: "toString" }, "role"],
  ] as const) {
    const client = await RawClient.open(server.url);
    client.write({ ...asCustomer, ...change });
    await client.expect({ type: "refused", reason });
  }
});

test("the application decides who joins, and a refusal takes no seat", async (context) => {
  const server = await startWallet(context, {
    authorise: ({ conversation, role, credentials, request }) => {
      if (credentials === "boom") return Promise.reject(new Error("the database is down"));
      return Promise.resolve(credentials === `${conversation}/${role}` && request.headers["x-shop"] === "1");
    },
  });
  const join = (credentials: unknown): Promise<unknown> =>
    Customer.connect({ ...server.at("c"), credentials, headers: { "x-shop": "1" } }, customer(WRONG_PIN));
  await assert.rejects(join("c/Vendor"), { reason: "unauthorised" });
  await assert.rejects(join("boom"), { reason: "unauthorised", message: /^you may not join/ });
  assert.equal(server.errors.length, 1);
  await join("c/Customer");
});

test("messages may follow a join at once", async (context) => {
  const server = await startWallet(context, { authorise: () => new Promise((allow) => setTimeout(allow, 20, true)) });
  const client = await RawClient.open(server.url);
  client.write(asCustomer);
  client.send("Wallet", "login", ACCOUNT);
  client.send("Wallet", "pin", WRONG_PIN);
  await client.expect({ type: "joined" });
  await client.expect({ label: "retry", payload: [2] });
});

test("when the server's own code throws, the others learn no more than that", async (context) => {
  const server = await startServer(context, Wallet.serve, () => Promise.reject(new Error("a secret")));
  const expected = { reason: "abandoned", role: "Wallet", message: 'Wallet gave up: "its code failed"' };
  await assert.rejects(Customer.connect(server.at("c"), customer(PIN)), expected);
  assert.match(String(server.errors), /a secret/);
});

test("closing the server cancels its conversations", async (context) => {
  const server = await startWallet(context);
  const waiting = await joinRaw(server, "c", "Vendor");
  await server.close();
  await waiting.expect({ type: "cancelled", reason: "shutdown" });
  assertHas(await server.outcome("c"), { reason: "shutdown" });
});

test("a connection that never joins is closed", async (context) => {
  const server = await startWallet(context, { limits: { joinMs: 30 } });
  const client = await RawClient.open(server.url);
  await Promise.all([client.expect({ type: "refused", reason: "timeout" }), once(client.socket, "close")]);
});

test("a conversation that waits too long names the role that it waited for", async (context) => {
  const server = await startWallet(context, { limits: { idleMs: 500 } });
  await assert.rejects(Customer.connect(server.at("c"), customer(PIN)), { reason: "timeout", role: "Vendor" });
});

test("a client that stops answering pings is disconnected", async (context) => {
  const server = await startWallet(context, { limits: { heartbeatMs: 30 } });
  await RawClient.join(server.url, asCustomer, { autoPong: false });
  assertHas(await server.outcome("c"), { reason: "disconnect", role: "Customer" });
});

test("the number of conversations is bounded, and an id that is used again gets a new log", async (context) => {
  const logDirectory = temporaryFolder();
  const server = await startWallet(context, { logDirectory, limits: { maxConversations: 1 } });
  const waiting = await joinRaw(server, "a", "Vendor");
  await assert.rejects(Customer.connect(server.at("b"), customer(PIN)), { reason: "busy" });
  for (const id of ["a", "b", "a"]) await Customer.connect(server.at(id), customer(WRONG_PIN));
  await waiting.expect({ type: "end" });
  assert.deepEqual(readdirSync(logDirectory).sort(), ["a.2.jsonl", "a.jsonl", "b.jsonl"]);
});

test("protocols share an HTTP server by path, and a path that is nobody's is closed", async (context) => {
  const http = createServer().listen(0, "127.0.0.1");
  await once(http, "listening");
  context.after(() => http.close());
  const limits = { joinMs: 1000 };
  const first = await startWallet(context, { server: http, path: "/first", limits });
  const second = await startWallet(context, { server: http, path: "/second", limits });
  const holder = await joinRaw(first, "c", "Customer");
  await Customer.connect(second.at("c"), customer(WRONG_PIN));
  const astray = { url: first.url.replace("first", "third"), conversation: "c" };
  await assert.rejects(Customer.connect(astray, customer(PIN)), { reason: "disconnect", message: /not be reached/ });
  await signIn(holder);
});

test("a client gives up on a server that has stopped pinging", async (context) => {
  const silent = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(silent, "listening");
  context.after(() => {
    silent.close();
  });
  silent.on("connection", (socket) => {
    socket.send(JSON.stringify({ type: "joined", window: 1, maxFrameBytes: 1000, heartbeatMs: 10 }));
  });
  const url = `ws://127.0.0.1:${String((silent.address() as AddressInfo).port)}`;
  await assert.rejects(Vendor.connect({ url, conversation: "c" }, vendor), { reason: "disconnect", message: /lost/ });
});

test("a limit that makes no sense is an error", async (context) => {
  await assert.rejects(startWallet(context, { limits: { idleMs: Infinity } }), /idleMs must be a positive integer/);
});
