// Drawings as the real Mermaid reads and draws them, in Chromium.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { launchChromium } from "./support/browser.js";
import { pavane, ROOT, temporaryFolder, TOOLING } from "./support/pavane.js";

declare const mermaid: {
  initialize: (settings: object) => void;
  parse: (text: string) => Promise<unknown>;
  render: (id: string, text: string) => Promise<{ svg: string }>;
};

const browser = await launchChromium();
after(() => browser.close());
const page = await browser.newPage();
await page.addScriptTag({ path: join(TOOLING, "node_modules/@mermaid-js/tiny/dist/mermaid.tiny.js") });

function draw(body: string): { stdout: string; stderr: string } {
  const file = join(temporaryFolder(), "p.scr");
  writeFileSync(file, `global protocol P(role A, role B) { ${body} }`);
  return pavane("graph", file, "--format", "mermaid");
}

/** The text of each edge that has some. */
function edgeLabels(diagram: string): Promise<string[]> {
  return page.evaluate(async (text) => {
    document.body.innerHTML = (await mermaid.render("drawing", text)).svg;
    return Array.from(document.querySelectorAll("span.edgeLabel"), (label) => label.textContent).filter(Boolean);
  }, diagram);
}

test("the wallet is drawn", async () => {
  const { stdout } = pavane("graph", join(ROOT, "protocols/online-wallet.scr"), "--format", "mermaid");
  assert.ok((await edgeLabels(stdout)).includes("Customer -> Vendor: pay(paid: int){ paid = amount }"));
});

for (const text of [
  "direction LR",
  "direction\u00a0TB",
  "<b>x</b> &lt; #35; `*y*` $$z$$",
  "%%{init: {}}%% end click s0",
  "style a:b#c; fa:fa-car |",
  "\ufb02\\u00b0lt\u00b6\\u00df",
]) {
  test(`${text} stays text`, async () => {
    const labels = await edgeLabels(draw(`m(s: string{s = "${text}"}) from A to B;`).stdout);
    assert.deepEqual(labels, [`A -> B: m(s: string){ s = "${text}" }`]);
  });
}

test("there is a warning just where Mermaid refuses, with a setting that makes it accept", async () => {
  const parse = (diagram: string, settings: object = {}): Promise<unknown> =>
    page.evaluate(
      ([text, given]) => {
        mermaid.initialize(given);
        return mermaid.parse(text);
      },
      [diagram, settings] as const,
    );
  const chain = (messages: number): { stdout: string; stderr: string } => draw("m() from A to B;".repeat(messages));
  const [largest, refused] = [chain(499), chain(500)];
  assert.equal(largest.stderr, "");
  await parse(largest.stdout);
  await assert.rejects(parse(refused.stdout), /Edge limit exceeded/);
  const [, maxEdges] = /warning: .*maxEdges: (\d+)/.exec(refused.stderr) ?? [];
  await parse(refused.stdout, { maxEdges: Number(maxEdges) });
  assert.match(draw(`m(s: string{s = "${"x".repeat(50_000)}"}) from A to B;`).stderr, /maxTextSize: 50\d\d\d/);
});
