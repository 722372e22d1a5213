// Generates the code that the tests and the examples import.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, parse } from "node:path";
import { checkAsync, generate, GENERATED, ROOT, TESTS, type Generated } from "./support/pavane.js";

const all = checkAsync(join(ROOT, "protocols"), join(TESTS, "protocols"))
  .filter(({ verdict }) => verdict === "verified")
  .map(({ file, roles }): Generated => {
    const prefix = file.startsWith(join(ROOT, "protocols/real")) ? "real-" : "";
    return { name: prefix + parse(file).name, file, roles };
  });

rmSync(GENERATED, { recursive: true, force: true });
for (const { name, file, roles } of all) {
  const [, server = roles[0] ?? ""] = /^\/\/ server: (\S+)/m.exec(readFileSync(file, "utf8")) ?? [];
  generate(file, server, join(GENERATED, name));
}
generate(join(TESTS, "unverified/blind-bid.scr"), "House", join(GENERATED, "blind-bid"), "--force");
const wallet = join(ROOT, "protocols/online-wallet.scr");
generate(wallet, "Wallet", join(GENERATED, "only-node"), "--role", "Wallet");
generate(wallet, "Wallet", join(GENERATED, "only-browser"), "--role", "Customer", "--target", "browser");
writeFileSync(join(GENERATED, "index.json"), JSON.stringify(all));

for (const [example, protocol, server] of [
  ["adder", "adder", "Server"],
  ["negotiation", "negotiation", "Seller"],
  ["wallet", "online-wallet", "Wallet"],
] as const) {
  generate(join(ROOT, "protocols", `${protocol}.scr`), server, join(ROOT, "examples", example, "generated"));
}
console.log(`Generated ${all.map(({ name }) => name).join(", ")} and the examples.`);
