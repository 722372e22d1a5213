// Enums, records, collections, patterns and functions, through the generated API and on the wire.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import * as Buyer from "./generated/shop/Buyer/node.js";
import * as Till from "./generated/shop/Till/node.js";
import { assertHas, RawClient, startServer, type TestServer } from "./support/harness.js";
import { allows, TESTS } from "./support/pavane.js";

const SHOP = join(TESTS, "protocols/shop.scr");
const functions: Till.Functions = { hash: (text) => `#${text}`, score: (text) => text.length };

async function till(start: Till.Start): Promise<Till.Done> {
  const message = await start.receive();
  if (message.label === "order") return (await (await message.next.send.bill({ note: "thanks" })).receive()).next;
  if (message.label === "commit") return (await message.next.receive()).next.send.verdict();
  return message.next;
}

function startTill(context: TestContext, given: Till.Functions = functions): Promise<TestServer> {
  const serve = (options: object): Promise<Till.Server> => Till.serve({ ...options, functions: given }, till);
  return startServer(context, serve, till, { limits: { maxFrameBytes: 2 ** 20 } });
}

const ORDER = {
  prices: [{ amount: 50, currency: "eur" }],
  stock: new Map([["pear", 2], ["apple", 1]]),
  parcel: { weight: Buyer.Rational.of(1).dividedBy(3), tags: new Set(["b", "a"]) },
} as const;

test("data has its own types in the API, is sorted in the log, and given fields are worked out", async (context) => {
  const server = await startTill(context);
  await Buyer.connect({ ...server.at("c"), functions }, async (start) => {
    const negative = { ...ORDER, prices: [{ amount: -1, currency: "usd" }] } as const;
    assert.deepEqual([start.can.order(ORDER), start.can.order(negative)], [true, false]);
    // @ts-expect-error A currency is one of two strings.
    assert.equal(start.can.order({ ...ORDER, prices: [{ amount: 1, currency: "gbp" }] }), false);
    const { payload, next } = await (await start.send.order(ORDER)).receive();
    assert.deepEqual(payload, { total: 56, note: "thanks" });
    const parcel: Buyer.Parcel = next.values.parcel;
    assert.deepEqual([next.values.stock, parcel], [ORDER.stock, { weight: 1 / 3, tags: ORDER.parcel.tags }]);
    assert.equal(next.exact.parcel.weight.toString(), "1/3");
    assert.equal(next.can.paid({ total: 55 }), false);
    return next.send.paid();
  });
  assert.deepEqual(server.log("c")[0]?.payload, {
    prices: ORDER.prices,
    stock: [["apple", 1], ["pear", 2]],
    parcel: { weight: "1/3", tags: ["a", "b"] },
  });
  assert.ok(allows(SHOP, server.log("c")));
});

const PARCEL = { weight: 1, tags: [] };
const WRONG_ORDERS: readonly (readonly [prices: unknown, stock: unknown, parcel: unknown, message: RegExp])[] = [
  [[{ amount: 1, currency: "gbp" }], [], PARCEL, /prices\[…\]\.currency in order must be of sort Currency/],
  [[{ amount: 1 }], [], PARCEL, /currency in order must be/],
  [[[1, "usd"]], [], PARCEL, /must be of sort Money/],
  [{ length: 0 }, [], PARCEL, /must be of sort list<Money>/],
  [[{ amount: -1, currency: "usd" }], [], PARCEL, /order needs/],
  [[], { apple: 1 }, PARCEL, /must be of sort map<string, int>/],
  [[], [["a", 1, 2]], PARCEL, /must be a pair/],
  [[], [["a", 1], ["a", 2]], PARCEL, /has a key twice/],
  [[], [], { weight: 1, tags: ["a", "a"] }, /parcel\.tags in order has an element twice/],
  [[], [], { weight: 1, tags: [[[["a"]]]] }, /must be of sort string/],
  [[], [], null, /must be of sort Parcel/],
];

test("the server and the verifier refuse the same malformed data", async (context) => {
  const server = await startTill(context);
  for (const [index, [prices, stock, parcel, message]] of WRONG_ORDERS.entries()) {
    const conversation = `c${String(index)}`;
    const buyer = await RawClient.join(server.url, { protocol: "Shop", conversation, role: "Buyer" });
    buyer.send("Till", "order", prices, stock, parcel);
    assertHas(await server.outcome(conversation), { reason: "breach", role: "Buyer", message });
    assert.ok(!allows(SHOP, [{ from: "Buyer", to: "Till", label: "order", payload: { prices, stock, parcel } }]));
  }
});

test("what would take too much room or time to check is refused, and a pattern never backtracks", async (context) => {
  const server = await startTill(context);
  for (const [conversation, label, value, outcome] of [
    ["large", "pairs", Array(100_000).fill(0), { reason: "limit", message: /more than 100000 values/ }],
    ["slow", "pairs", Array(50_000).fill(0), { reason: "limit", message: /steps to check/ }],
    ["unsafe", "pairs", [2 ** 53], { reason: "limit", message: /safe integers/ }],
    ["fine", "pairs", Array(300).fill(0), { completed: true }],
    ["unmatched", "coupon", "a".repeat(50_000), { reason: "breach" }],
    ["matched", "coupon", `${"a".repeat(50_000)}b`, { completed: true }],
  ] as const) {
    (await RawClient.join(server.url, { protocol: "Shop", conversation, role: "Buyer" })).send("Till", label, value);
    assertHas(await server.outcome(conversation), outcome);
  }
});

function reveal(server: TestServer, id: string, secret: string, given = functions): Promise<Buyer.Done> {
  return Buyer.connect({ ...server.at(id), functions: given }, async (start) => {
    const committed = await start.send.commit({ digest: "#mine" });
    return (await (await committed.send.reveal({ secret })).receive()).next;
  });
}

test("the application's functions decide, and the log has what replay needs of them", async (context) => {
  const server = await startTill(context);
  assert.deepEqual((await reveal(server, "honest", "mine")).last.payload, { fair: true, points: 4 });
  assert.deepEqual((await reveal(server, "lying", "other")).last.payload, { fair: false, points: 5 });
  const log = server.log("lying");
  assert.deepEqual(log.at(-1)?.calls?.[0], { function: "hash", arguments: ["other"], result: "#other" });
  assert.ok(allows(SHOP, log));
  const forged = log.map((step) => (step.calls ? { ...step, payload: { fair: true, points: 5 } } : step));
  assert.ok(!allows(SHOP, forged));
});

test("a function that is missing or breaks its type is the application's fault", async (context) => {
  await assert.rejects(startTill(context, { hash: functions.hash } as Till.Functions), /score is missing/);
  const server = await startTill(context);
  await assert.rejects(reveal(server, "c", ""), { reason: "abandoned", role: "Till" });
  assert.match(String(server.errors), /score gave a result that breaks it > 0/);
});
