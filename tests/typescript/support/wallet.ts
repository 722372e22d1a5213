// Honest players of the online wallet.
import assert from "node:assert/strict";
import type { TestContext } from "node:test";
import type { ServeOptions } from "../../../src/codegen/runtime/server.js";
import type * as Customer from "../generated/online-wallet/Customer/node.js";
import type * as Vendor from "../generated/online-wallet/Vendor/node.js";
import * as Wallet from "../generated/online-wallet/Wallet/node.js";
import { RawClient, startServer, type TestServer } from "./harness.js";

export const ACCOUNT = 123456;
export const PIN = 1234;
export const PRICE = 42;

export async function wallet(start: Wallet.Start): Promise<Wallet.Done> {
  const { next: state } = await (await start.receive()).next.receive();
  const { code, attempt } = state.values;
  if (code === PIN) return (await (await (await state.send.granted()).send.granted()).receive()).next;
  if (attempt === 3) return state.send.locked({ reason: "too many attempts" });
  return wallet(await state.send.retry({ left: 3 - attempt }));
}

export function customer(code: number): (start: Customer.Start) => Promise<Customer.Done> {
  return async (start) => {
    const named = await start.send.login({ account: ACCOUNT });
    const answer = await (await named.send.pin({ code })).receive();
    if (answer.label === "retry") return customer(code)(answer.next);
    if (answer.label === "locked") return answer.next;
    const { payload, next } = await answer.next.receive();
    return (await next.send.approve({ amount: payload.due })).send.pay({ paid: payload.due });
  };
}

export async function vendor(start: Vendor.Start): Promise<Vendor.Done> {
  const news = await start.receive();
  if (news.label === "$end") return news.next;
  const answer = await (await news.next.send.invoice({ due: PRICE })).receive();
  assert.equal(answer.from, "Customer");
  return answer.next;
}

export function startWallet(context: TestContext, options: ServeOptions = {}): Promise<TestServer> {
  return startServer(context, Wallet.serve, wallet, options);
}

export function joinRaw(server: TestServer, conversation: string, role: string): Promise<RawClient> {
  return RawClient.join(server.url, { protocol: "OnlineWallet", conversation, role });
}

export async function signIn(client: RawClient): Promise<void> {
  client.send("Wallet", "login", ACCOUNT);
  client.send("Wallet", "pin", PIN);
  await client.expect({ label: "granted" });
}
