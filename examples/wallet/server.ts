import { buildSite } from "../common/site.js";
import { serve, type Done, type SendGrantedOrRetryOrLocked, type Start } from "./generated/Wallet/node.js";

const PINS = new Map([[123456, 1234]]);

async function grant(state: SendGrantedOrRetryOrLocked): Promise<Done> {
  const customerTold = await state.send.granted();
  // The vendor need not have joined: the message waits for it.
  const vendorTold = await customerTold.send.granted();
  const decision = await vendorTold.receive();
  if (decision.label === "approve") console.log(`The customer approved €${String(decision.payload.amount)}.`);
  return decision.next;
}

async function wallet(start: Start): Promise<Done> {
  const login = await start.receive();
  const { next: state } = await login.next.receive();
  const { account, code, attempt } = state.values;
  if (PINS.get(account) === code) return grant(state);
  if (attempt === 3) return state.send.locked({ reason: "Three attempts failed." });
  return wallet(await state.send.retry({ left: 3 - attempt }));
}

const site = await buildSite("Online wallet", new URL("app.tsx", import.meta.url));
await serve(site.options, wallet);
await site.listen();
