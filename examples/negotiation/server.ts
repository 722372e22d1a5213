import { buildSite } from "../common/site.js";
import { serve, type Done, type Start } from "./generated/Seller/node.js";

const ASKING = 1200;
const LOWEST = 850;
const INSULTING = 300;

/** Comes down by a third of the gap each round, and accepts a bid within 5% of where that leads. */
async function seller(start: Start): Promise<Done> {
  let state = await start.send.list({ asking: ASKING });
  for (;;) {
    const move = await state.receive();
    if (move.label !== "offer") return move.next;

    const { send, values } = move.next;
    const { bid, high } = values;
    const ask = Math.max(LOWEST, high - Math.floor((high - bid) / 3));
    if (bid < INSULTING) return send.withdraw();
    if (bid >= Math.max(LOWEST, 0.95 * ask)) return send.accept({ agreed: bid });
    state = await send.counter({ ask });
  }
}

const site = await buildSite("Contract negotiation", new URL("app.tsx", import.meta.url));
await serve(site.options, seller);
await site.listen();
