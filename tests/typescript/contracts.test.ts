// What a role's own endpoint checks, and that its arithmetic is the verifier's.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import * as Judge from "./generated/arithmetic/Judge/node.js";
import * as Pupil from "./generated/arithmetic/Pupil/node.js";
import * as Sensor from "./generated/by-value/Sensor/node.js";
import * as Station from "./generated/by-value/Station/node.js";
import * as Bank from "./generated/doubling/Bank/node.js";
import * as Gambler from "./generated/doubling/Gambler/node.js";
import * as Coord from "./generated/multicast/Coord/node.js";
import * as P1 from "./generated/multicast/P1/node.js";
import * as P2 from "./generated/multicast/P2/node.js";
import * as Customer from "./generated/online-wallet/Customer/node.js";
import { assertHas, RawClient, startServer } from "./support/harness.js";
import { allows, TESTS } from "./support/pavane.js";
import { ACCOUNT, customer, startWallet } from "./support/wallet.js";

const ARITHMETIC = join(TESTS, "protocols/arithmetic.scr");
const LARGE = Number.MAX_SAFE_INTEGER;

const judge = async (start: Judge.Start): Promise<Judge.Done> => (await start.receive()).next;

test("a payload that breaks its assertion is not sent, and the state can still be used", async (context) => {
  const server = await startWallet(context);
  await Customer.connect(server.at("c"), async (start) => {
    assert.deepEqual([start.can.login({ account: 7 }), start.can.login({ account: ACCOUNT })], [false, true]);
    await assert.rejects(start.send.login({ account: 7 }), {
      name: "ContractError",
      reason: "assertion",
      message: "login needs 100000 <= account && account <= 999999, but account = 7",
    });
    for (const account of [NaN, 123456.5]) await assert.rejects(start.send.login({ account }), { reason: "sort" });
    await assert.rejects(start.send.login({ account: 2 ** 53 }), { reason: "overflow", message: /safe integers/ });
    return customer(9999)(start);
  });
  assert.deepEqual(server.log("c")[0]?.payload, { account: ACCOUNT });
});

test("a refusal that is not caught cancels the conversation, naming the assertion but no value", async (context) => {
  const server = await startWallet(context);
  await assert.rejects(Customer.connect(server.at("c"), customer(77)), Customer.ContractError);
  assertHas(await server.outcome("c"), { role: "Customer", message: /broken 1000 <= code && code <= 9999"$/ });
});

test("a state can be used once, and the loop parameter follows the rounds", async (context) => {
  const server = await startWallet(context);
  await Customer.connect(server.at("c"), async (start) => {
    const named = await start.send.login({ account: ACCOUNT });
    await assert.rejects(start.send.login({ account: ACCOUNT }), Customer.StateUsedError);
    const waiting = await named.send.pin({ code: 9999 });
    const receiving = waiting.receive();
    await assert.rejects(waiting.receive(), Customer.StateUsedError);
    const answer = await receiving;
    assert.ok(answer.label === "retry");
    assert.deepEqual([start.values.attempt, answer.next.values.attempt], [1, 2]);
    return customer(9999)(answer.next);
  });
});

test("a player that returns before it is done is an error", async (context) => {
  const server = await startWallet(context);
  const early = Customer.connect(server.at("c"), (start) => start as unknown as Customer.Done);
  await assert.rejects(early, /returned in the state SendLogin/);
  assertHas(await server.outcome("c"), { reason: "abandoned" });
});

test("like labels resolve by value for the sender and the receiver", async (context) => {
  const server = await startServer(context, Station.serve, async (start) => {
    const { payload, next } = await start.receive();
    return next.name === "SendFrost" ? next.send.frost({ below: -payload.degrees }) : (await next.receive()).next;
  });
  const report = (degrees: number): Promise<Sensor.Done> =>
    Sensor.connect(server.at(`at${String(degrees)}`), async (start) => {
      const next = await start.send.reading({ degrees });
      return next.name === "AwaitFrost" ? (await next.receive()).next : next.send.note({ text: "mild" });
    });
  assert.deepEqual((await report(-1)).last.payload, { below: 1 });
  assert.deepEqual((await report(0)).last.payload, { text: "mild" });
});

test("a loop parameter beyond the safe integers is a clear error", async (context) => {
  const server = await startServer(context, Bank.serve, async (start) => {
    let move = await start.receive();
    while (move.label === "again") move = await move.next.receive();
    return move.next;
  });
  await Gambler.connect(server.at("c"), async (start) => {
    let state = start;
    while (state.can.again()) state = await state.send.again();
    assert.equal(state.values.stake, 2 ** 52);
    await assert.rejects(state.send.again(), { reason: "overflow", message: /stake is beyond the safe integers/ });
    return state.send.stop();
  });
});

test("a field for a second receiver goes by its own name too", async (context) => {
  const server = await startServer(context, Coord.serve, async (start) => {
    const second = await start.send.prepare({ tx: 7 });
    assert.deepEqual([second.can.prepare({ tx_P2: 7 }), second.can.prepare({ tx: 8 })], [true, false]);
    return (await (await second.send.prepare({ tx: 7 })).receive()).next;
  });
  await Promise.all([
    P1.connect(server.at("c"), async (start) => (await start.receive()).next),
    P2.connect(server.at("c"), async (start) => {
      const { payload, next } = await start.receive();
      assert.deepEqual(payload, { tx: 7, tx_P2: 7 });
      return next.send.ack({ of: next.values.tx });
    }),
  ]);
  assert.deepEqual(server.log("c")[1]?.payload, { tx_P2: 7 });
});

const SUMS: readonly (readonly [label: keyof Pupil.Start["can"], payload: object, allowed: boolean])[] = [
  ["divide", { a: -7, b: 2, q: -4, r: 1 }, true],
  ["divide", { a: -7, b: 2, q: -3, r: -1 }, false],
  ["divide", { a: 7, b: -2, q: -3, r: 1 }, true],
  ["divide", { a: 7, b: -2, q: -4, r: -1 }, false],
  ["divide", { a: -7, b: -2, q: 4, r: 1 }, true],
  ["divide", { a: -7, b: 0, q: 0, r: -7 }, true],
  ["divide", { a: -7, b: 0, q: 0, r: 0 }, false],
  ["divide", { a: -LARGE, b: LARGE - 1, q: -2, r: LARGE - 2 }, true],
  ["exceed", { a: LARGE, b: 0 }, true],
  ["exceed", { a: LARGE, b: 1 }, false],
  ["add", { u: 0.1, v: 0.2, w: 0.3 }, true],
  ["add", { u: 0.1, v: 0.2, w: 0.1 + 0.2 }, false],
  ["add", { u: 1e21, v: 1e-7, w: 1e21 }, false],
  ["add", { u: 1e21, v: 1e21, w: 2e21 }, true],
  ["add", { u: -1e-7, v: 2.5e-7, w: 1.5e-7 }, true],
  ["share", { u: 1, n: 3, w: "1/3" }, true],
  ["share", { u: 1, n: 3, w: 1 / 3 }, false],
  ["share", { u: 1.5, n: 0, w: 0 }, true],
  ["measure", { s: "é🙂", n: 2 }, true],
  ["measure", { s: "é🙂", n: 3 }, false],
  ["even", { n: -6 }, true],
  ["even", { n: -7 }, false],
  ["imply", { p: true, n: -3 }, true],
  ["imply", { p: true, n: -4 }, false],
  ["imply", { p: true, n: 3 }, false],
  ["imply", { p: false, n: -4 }, true],
];

test("the sender, the server and the verifier agree on arithmetic", async (context) => {
  const server = await startServer(context, Judge.serve, judge);
  await Pupil.connect(server.at("sender"), (start) => {
    for (const [label, payload, allowed] of SUMS) {
      assert.equal(start.can[label](payload as never), allowed, JSON.stringify(payload));
    }
    return start.send.even({ n: 0 });
  });
  for (const [index, [label, payload, allowed]] of SUMS.entries()) {
    const conversation = `sum${String(index)}`;
    const pupil = await RawClient.join(server.url, { protocol: "Arithmetic", conversation, role: "Pupil" });
    pupil.send("Judge", label, ...(Object.values(payload) as unknown[]));
    assert.equal((await server.outcome(conversation)).completed, allowed, JSON.stringify(payload));
    const step = { from: "Pupil", to: "Judge", label, payload };
    assert.deepEqual(server.log(conversation), allowed ? [step] : []);
    assert.equal(allows(ARITHMETIC, [step]), allowed, JSON.stringify(payload));
  }
});

test("a real that no number stands for is sent exactly", async (context) => {
  const server = await startServer(context, Judge.serve, judge);
  const third = Pupil.Rational.of(1).dividedBy(3);
  const { last } = await Pupil.connect(server.at("c"), (start) => start.send.share({ u: 1, n: 3, w: third }));
  assert.deepEqual(last.payload, { u: 1, n: 3, w: 1 / 3 });
  assert.deepEqual(server.log("c")[0]?.payload, { u: 1, n: 3, w: "1/3" });
});
