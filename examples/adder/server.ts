import { buildSite } from "../common/site.js";
import { serve, type Done, type Start } from "./generated/Server/node.js";

async function adder(start: Start): Promise<Done> {
  let request = await start.receive();
  while (request.label === "add") {
    const { x, y } = request.payload;
    const next = await request.next.send.sum({ total: x + y });
    request = await next.receive();
  }
  return request.next.send.bye();
}

const site = await buildSite("Adder", new URL("app.tsx", import.meta.url));
await serve(site.options, adder);
await site.listen();
