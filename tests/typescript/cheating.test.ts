// Clients that cheat, send nonsense or vanish, beside 200 conversations that must not notice.
import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import { join } from "node:path";
import { test } from "node:test";
import * as House from "./generated/blind-bid/House/node.js";
import * as Bidder from "./generated/blind-bid/Bidder/node.js";
import * as Owner from "./generated/blind-bid/Owner/node.js";
import * as Customer from "./generated/online-wallet/Customer/node.js";
import * as Vendor from "./generated/online-wallet/Vendor/node.js";
import { assertHas, RawClient, startServer, type TestServer } from "./support/harness.js";
import { assertReplays, ROOT, temporaryFolder } from "./support/pavane.js";
import { ACCOUNT, customer, joinRaw, PIN, PRICE, signIn, startWallet, vendor } from "./support/wallet.js";

const HONEST = 200;

type Misdeed = (customer: RawClient) => unknown;

function sends(to: string, label: string, ...payload: unknown[]): Misdeed {
  return (client) => {
    client.send(to, label, ...payload);
  };
}

function writes(data: string | Buffer, binary = false): Misdeed {
  return (client) => {
    client.socket.send(data, { binary });
  };
}

function afterInvoice(...misdeeds: Misdeed[]): Misdeed {
  return async (client) => {
    await signIn(client);
    await client.expect({ label: "invoice", from: "Vendor", payload: [PRICE] });
    for (const misdeed of misdeeds) misdeed(client);
  };
}

const vanish: Misdeed = ({ socket }) => {
  socket.terminate();
};
const login = { type: "message", to: "Wallet", label: "login", payload: [ACCOUNT] };
const malformed = { reason: "breach", message: "Customer sent a malformed frame" };
const wrongSort = { reason: "breach", message: /account in login must be of sort int/ };
const notHere = { reason: "breach", message: /which the protocol does not allow here/ };

const MISDEEDS: readonly (readonly [name: string, misdeed: Misdeed, outcome: object])[] = [
  ["breaks an assertion", sends("Wallet", "login", 7), { assertion: "100000 <= account && account <= 999999" }],
  ["approves too little", afterInvoice(sends("Wallet", "approve", 1)), { reason: "breach", assertion: "amount = due" }],
  [
    "pays less than it approved",
    afterInvoice(sends("Wallet", "approve", PRICE), sends("Vendor", "pay", 1)),
    { reason: "breach", assertion: "paid = amount" },
  ],
  ["declines and then pays", afterInvoice(sends("Wallet", "decline"), sends("Vendor", "pay", PRICE)), notHere],
  ["skips a message", sends("Wallet", "pin", PIN), notHere],
  ["makes up a label", sends("Wallet", "constructor"), notHere],
  ["writes to the wrong role", sends("Vendor", "login", ACCOUNT), notHere],
  ["writes to no role", sends("__proto__", "login", ACCOUNT), notHere],
  ["speaks for another", writes(JSON.stringify({ ...login, from: "Vendor" })), { message: /in the name of "Vendor"/ }],
  ["sends a string for an int", sends("Wallet", "login", "123456"), wrongSort],
  ["sends a fraction for an int", sends("Wallet", "login", 123456.5), wrongSort],
  ["sends an array for an int", sends("Wallet", "login", [ACCOUNT]), wrongSort],
  ["sends too many values", sends("Wallet", "login", ACCOUNT, 1), { message: /carries 1 value, not 2/ }],
  ["sends an unsafe integer", sends("Wallet", "login", 2 ** 53), { reason: "limit", message: /safe integers/ }],
  ["sends what is not JSON", writes("{"), malformed],
  ["sends null", writes("null"), malformed],
  ["sends deep nesting", writes("[".repeat(30_000) + "]".repeat(30_000)), malformed],
  ["sends no payload", writes(JSON.stringify({ ...login, payload: undefined })), malformed],
  ["sends a server's frame", writes(JSON.stringify({ type: "end" })), malformed],
  ["sends a binary frame", writes(JSON.stringify(login), true), malformed],
  ["sends bytes that are not UTF-8", writes(Buffer.from([0xff, 0xfe])), malformed],
  ["sends a huge frame", writes(" ".repeat(100_000)), { reason: "limit", message: /more than 65536 bytes/ }],
  ["vanishes at once", vanish, { reason: "disconnect" }],
  ["vanishes before paying", afterInvoice(vanish), { reason: "disconnect", message: "Customer disconnected" }],
];

/** The server and the honest vendor must both blame the customer. */
async function commit(server: TestServer, id: string, misdeed: Misdeed, expected: object): Promise<void> {
  const cheat = await joinRaw(server, id, "Customer");
  const blame = { role: "Customer", ...expected };
  const play = async (start: Vendor.Start): Promise<Vendor.Done> =>
    (await Promise.all([vendor(start), misdeed(cheat)]))[0];
  await assert.rejects(Vendor.connect(server.at(id), play), { name: "CancelledError", ...blame });
  assertHas(await server.outcome(id), { completed: false, ...blame });
}

test(`each misdeed ends its own conversation, while ${String(HONEST)} others finish`, async (context) => {
  const logDirectory = temporaryFolder();
  const server = await startWallet(context, { logDirectory, limits: { joinMs: 60_000 } });

  // Each honest vendor stops halfway, so that its conversation is running through all of the misdeeds.
  const gate = new EventEmitter().setMaxListeners(0);
  let waiting = 0;
  const patientVendor = async (start: Vendor.Start): Promise<Vendor.Done> => {
    const opened = once(gate, "open");
    if (++waiting === HONEST) gate.emit("full");
    await opened;
    return vendor(start);
  };
  const full = once(gate, "full");
  const ids = Array.from({ length: HONEST }, (_, index) => `honest${String(index)}`);
  const honest = ids.map((id) =>
    Promise.all([Customer.connect(server.at(id), customer(PIN)), Vendor.connect(server.at(id), patientVendor)]),
  );
  await full;

  for (const [index, [name, misdeed, expected]] of MISDEEDS.entries()) {
    await context.test(`a customer ${name}`, () => commit(server, `cheat${String(index)}`, misdeed, expected));
  }

  gate.emit("open");
  const payment = { from: "Customer", to: "Vendor", label: "pay", payload: { paid: PRICE } };
  for (const [, { last }] of await Promise.all(honest)) assert.deepEqual(last, payment);
  for (const id of ids) assert.deepEqual(await server.outcome(id), { completed: true });
  assert.deepEqual(server.errors, []);

  // A breach is never logged, so even a cheat's log is a run of the protocol.
  for (const id of ["honest0", "cheat0", "cheat2", "cheat3"]) {
    assertReplays(join(ROOT, "protocols/online-wallet.scr"), join(logDirectory, `${id}.jsonl`));
  }
  assert.equal(server.log("cheat2").at(-1)?.label, "approve");
});

test("a vendor cannot send its invoice before it has been told of the sign-in", async (context) => {
  const server = await startWallet(context);
  const cheat = await joinRaw(server, "c", "Vendor");
  cheat.send("Customer", "invoice", PRICE);
  await cheat.expect({ type: "cancelled", role: "Vendor", ...notHere });
});

test("the server checks an assertion that its sender cannot, and shows no value to the others", async (context) => {
  const server = await startServer(context, House.serve, async (start) => {
    const opened = await (await start.receive()).next.send.open();
    return (await opened.receive()).next;
  });
  const bid = async (id: string, amount: number): Promise<unknown> =>
    Promise.all([
      Owner.connect(server.at(id), (start) => start.send.reserve({ least: 777 })),
      Bidder.connect(server.at(id), async (start) => (await start.receive()).next.send.bid({ amount })),
    ]);
  await bid("enough", 778);
  await assert.rejects(bid("short", 777), {
    role: "Bidder",
    assertion: "amount > least",
    message: "Bidder broke the contract: bid needs amount > least",
  });
});
