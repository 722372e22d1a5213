// Starts `pavane lsp`, and shows the HTML report beside the source.
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { commands, ViewColumn, window, workspace } from "vscode";
import type { ExtensionContext, FileSystemWatcher, TextDocument } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

function program(): string {
  const chosen = workspace.getConfiguration("pavane").get<string>("path", "");
  const local = workspace.workspaceFolders?.map(({ uri }) => join(uri.fsPath, "node_modules/.bin/pavane"));
  return chosen || (local?.find((path) => existsSync(path)) ?? "pavane");
}

/** The exit status is the verdict, so only the lack of a page is a failure. */
function reportOn({ fileName }: TextDocument, signal: AbortSignal): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { cwd: dirname(fileName), maxBuffer: 2 ** 28, signal };
    execFile(program(), ["check", "--format", "html", `./${basename(fileName)}`], options, (error, page, errors) => {
      if (page.endsWith("</html>\n")) resolve(page);
      else reject(new Error(errors || error?.message));
    });
  });
}

/** How to bring each open report to the front, by its file. */
const shown = new Map<string, () => void>();

function openReport(document: TextDocument): void {
  const where = { viewColumn: ViewColumn.Beside, preserveFocus: true };
  const panel = window.createWebviewPanel("pavane.report", `Report: ${basename(document.fileName)}`, where);
  let running = new AbortController();
  const refresh = async (): Promise<void> => {
    running.abort();
    const { signal } = (running = new AbortController());
    try {
      const page = await reportOn(document, signal);
      if (!signal.aborted) panel.webview.html = page;
    } catch (error) {
      if (!signal.aborted) void window.showErrorMessage(`Pavane made no report. ${(error as Error).message}`);
    }
  };
  // The file that was saved may be one that it imports.
  const saves = workspace.onDidSaveTextDocument((saved) => {
    if (saved === document || saved.languageId === "scribble") void refresh();
  });
  panel.onDidDispose(() => {
    running.abort();
    saves.dispose();
    shown.delete(document.fileName);
  });
  shown.set(document.fileName, () => {
    panel.reveal(undefined, true);
  });
  void refresh();
}

async function showReport(): Promise<void> {
  const document = window.activeTextEditor?.document;
  if (document?.uri.scheme !== "file" || (document.isDirty && !(await document.save()))) {
    void window.showErrorMessage("Open a saved protocol to see its report.");
    return;
  }
  const reveal = shown.get(document.fileName);
  if (reveal) reveal();
  else openReport(document);
}

async function restartServer(fileEvents: FileSystemWatcher): Promise<void> {
  await deactivate();
  const command = program();
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "scribble" }));
  const options = { documentSelector, synchronize: { fileEvents } };
  client = new LanguageClient("pavane", "Pavane", { command, args: ["lsp"] }, options);
  try {
    await client.start();
  } catch {
    void window.showErrorMessage(`Could not run "${command} lsp". Install Pavane, or set pavane.path.`);
  }
}

export async function activate({ subscriptions }: ExtensionContext): Promise<void> {
  const files = workspace.createFileSystemWatcher("**/*.{scr,nuscr,scribble,spr}");
  subscriptions.push(
    files,
    commands.registerCommand("pavane.showReport", showReport),
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("pavane.path")) void restartServer(files);
    }),
  );
  await restartServer(files);
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
}
