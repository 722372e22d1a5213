// The web server around an example: one page, with its script and style, on loopback.
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

export interface Site {
  /** What the generated `serve` needs in order to share this server. */
  readonly options: {
    readonly server: Server;
    readonly authorise: (join: { readonly request: IncomingMessage }) => boolean;
    readonly logDirectory?: string;
  };
  readonly listen: () => Promise<void>;
}

const HOST = "127.0.0.1";

function page(title: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/style.css">
<div id="root"></div>
<script type="module" src="/app.js"></script>
</html>`;
}

async function bundle(entry: URL): Promise<string> {
  const entryPoints = [fileURLToPath(entry)];
  const { outputFiles } = await build({ entryPoints, bundle: true, write: false, format: "esm", jsx: "automatic" });
  return outputFiles.map(({ text }) => text).join("");
}

export async function buildSite(title: string, app: URL): Promise<Site> {
  const files = new Map([
    ["/", { type: "text/html", text: page(title) }],
    ["/app.js", { type: "text/javascript", text: await bundle(app) }],
    ["/style.css", { type: "text/css", text: await bundle(new URL("style.css", import.meta.url)) }],
  ]);
  const server = createServer((request, response) => {
    const [path = ""] = request.url?.split("?") ?? [];
    const file = files.get(path);
    if (file) response.writeHead(200, { "content-type": `${file.type}; charset=utf-8` }).end(file.text);
    else response.writeHead(404).end();
  });
  const origin = (host: string): string => `http://${host}:${String((server.address() as AddressInfo).port)}`;
  const { PORT = "8080", LOGS } = process.env;

  return {
    options: {
      server,
      // Any web page may open a WebSocket to loopback, so admit only this site's own.
      authorise: ({ request }) => [HOST, "localhost"].some((host) => request.headers.origin === origin(host)),
      ...(LOGS !== undefined && { logDirectory: LOGS }),
    },
    listen: async () => {
      try {
        await once(server.listen(Number(PORT), HOST), "listening");
        console.log(`${title} is at ${origin(HOST)}/ (Ctrl-C stops it)`);
      } catch (error) {
        console.error(`Cannot listen on port ${PORT}; set PORT to another. ${String(error)}`);
        process.exitCode = 1;
      }
    },
  };
}
