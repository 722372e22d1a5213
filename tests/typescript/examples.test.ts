// The three applications, each started by its one command and played in Chromium.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test, type TestContext } from "node:test";
import { launchChromium, startServing, Visitor } from "./support/browser.js";
import { assertReplays, ROOT, temporaryFolder } from "./support/pavane.js";
import { readLog } from "./support/random-runs.js";

const browser = await launchChromium();
const logs = temporaryFolder();
after(() => browser.close());

/** Gives a way to visit the example's pages. An error or a warning of React's on any of them fails the test. */
async function start(context: TestContext, example: string): Promise<(query: string) => Promise<Visitor>> {
  const { url, stop } = await startServing(`examples/start ${example}`, ROOT, { PORT: "0", LOGS: logs });
  const session = await browser.newContext({ viewport: { width: 1000, height: 600 } });
  const problems: string[] = [];
  session.on("weberror", (error) => problems.push(String(error.error())));
  session.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  context.after(async () => {
    await session.close();
    await stop();
    assert.deepEqual(problems, []);
  });
  return async (query) => {
    const page = await session.newPage();
    await page.goto(url + query.replace(/^\//, ""));
    return new Visitor(page);
  };
}

/** The labels in the server's log, which the verifier must accept. */
function logged(protocol: string, conversation: string): string {
  const log = join(logs, `${conversation}.jsonl`);
  assertReplays(join(ROOT, "protocols", `${protocol}.scr`), log);
  return readLog(log)
    .map(({ label }) => label)
    .join(" ");
}

async function signIn(customer: Visitor, pin: number): Promise<void> {
  await customer.submits({ Account: 123456 }, "Next");
  await customer.submits({ PIN: pin }, "Sign in");
}

test("the online wallet", async (context) => {
  const visit = await start(context, "wallet");
  const openVendor = async ({ page }: Visitor): Promise<Visitor> =>
    visit((await page.getByRole("link", { name: "Open the vendor" }).getAttribute("href")) ?? "");

  await context.test("payment, with a late vendor", async () => {
    const customer = await visit("?conversation=payment");
    await customer.submits({ Account: 12 }, "Next");
    await customer.sees("Not sent: login needs 100000 <= account && account <= 999999, but account = 12");
    await customer.photographs("wallet-contract");
    await signIn(customer, 9999);
    await customer.sees("Attempt 2 of 3");
    await signIn(customer, 1234);
    const vendor = await openVendor(customer);
    await vendor.submits({ Amount: 42 }, "Send invoice");
    await customer.sees("€42");
    await customer.photographs("wallet-invoice");
    await customer.presses("Pay");
    await customer.sees("You paid €42");
    await vendor.sees("You received €42");
    await vendor.photographs("wallet-vendor");
    assert.equal(logged("online-wallet", "payment"), "login pin retry login pin granted granted invoice approve pay");
    assert.equal(await customer.page.getByRole("listitem").count(), 9);
  });

  await context.test("refusal, with an early vendor", async () => {
    const vendor = await visit("?role=vendor&conversation=refusal");
    await vendor.sees("Waiting for the customer to sign in");
    const customer = await visit("?conversation=refusal");
    await signIn(customer, 1234);
    await vendor.submits({ Amount: 9000 }, "Send invoice");
    await customer.presses("Decline");
    await vendor.sees("The customer declined");
    assert.equal(logged("online-wallet", "refusal"), "login pin granted granted invoice decline decline");
  });

  await context.test("lock-out, with the vendor never involved", async () => {
    const customer = await visit("?conversation=lock-out");
    for (const pin of [1111, 2222, 3333]) await signIn(customer, pin);
    await customer.sees("Your wallet is locked");
    await customer.photographs("wallet-locked");
    assert.equal(logged("online-wallet", "lock-out"), "login pin retry login pin retry login pin locked");
    await (await openVendor(customer)).sees("The conversation ended without the vendor");
  });

  await context.test("a second customer is refused, and a closed tab cancels", async () => {
    const customer = await visit("?conversation=closed");
    await signIn(customer, 1234);
    await (await visit("?conversation=closed")).sees("Customer has already joined");
    const vendor = await openVendor(customer);
    await vendor.sees("A customer has signed in");
    await vendor.page.close();
    await customer.sees("Vendor disconnected");
  });
});

test("the adder", async (context) => {
  const client = await (await start(context, "adder"))("?conversation=adder");
  await client.submits({ First: 19, Second: 23 }, "Add");
  await client.sees("The sum is 42");
  await client.submits({ First: -5, Second: 2 }, "Add");
  await client.sees("The sum is -3");
  await client.photographs("adder");
  await client.presses("Quit");
  await client.sees("Goodbye");
  assert.equal(logged("adder", "adder"), "add sum add sum quit bye");
});

test("the negotiation", async (context) => {
  const buyer = await (await start(context, "negotiation"))("?conversation=negotiation");
  await buyer.submits({ "Your offer": 600 }, "Offer");
  await buyer.sees("more than €600 and less than €1000");
  await buyer.submits({ "Your offer": 500 }, "Offer");
  await buyer.sees("Not sent: offer needs low < bid && bid < high");
  await buyer.photographs("negotiation");
  await buyer.submits({ "Your offer": 950 }, "Offer");
  await buyer.sees("Agreed at €950");
  assert.equal(logged("negotiation", "negotiation"), "list offer counter offer accept");
});
