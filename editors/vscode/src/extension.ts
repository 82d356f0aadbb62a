// Starts one `ascribe lsp` for each entry of the setting `ascribe.grammars`.

import * as path from "node:path";
import * as vscode from "vscode";
import { LanguageClientOptions } from "vscode-languageclient/node";
import { Client } from "./client";

interface Entry {
  grammar?: string;
  files?: string;
  language?: string;
  inputs?: Record<string, unknown>;
  arguments?: string[];
}

type Filter = { language?: string; scheme?: string; pattern?: string };

const GRAMMAR_FILES: Filter = { language: "ascribe", scheme: "file" };

const clients: Client[] = [];
/** Starts and stops wait for one another. */
let queue: Promise<void> = Promise.resolve();

export function activate(context: vscode.ExtensionContext): Promise<void> {
  context.subscriptions.push(
    vscode.commands.registerCommand("ascribe.restart", restart),
    vscode.workspace.onDidChangeWorkspaceFolders(restart),
    vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("ascribe") && restart()),
    vscode.workspace.onDidOpenTextDocument((it) => clients.length === 0 && isGrammar(it) && restart()),
  );
  return restart();
}

export function deactivate(): Promise<void> {
  return enqueue(stop);
}

function restart(): Promise<void> {
  return enqueue(() => stop().then(start));
}

function enqueue(step: () => Promise<void>): Promise<void> {
  queue = queue.then(step).catch((error) => void vscode.window.showErrorMessage(`Ascribe: ${error}`));
  return queue;
}

async function stop(): Promise<void> {
  await Promise.allSettled(clients.splice(0).map((client) => client.dispose()));
}

async function start(): Promise<void> {
  for (const folder of vscode.workspace.workspaceFolders ?? [undefined]) {
    for (const entry of vscode.workspace.getConfiguration("ascribe", folder).get<Entry[]>("grammars", [])) {
      // Every server can serve grammar files, and one is enough.
      const filters = [...filtersOf(entry, folder), ...(clients.length === 0 ? [GRAMMAR_FILES] : [])];
      clients.push(createClient(entry, folder, filters));
    }
  }
  const open = vscode.workspace.textDocuments.find(isGrammar);
  if (clients.length === 0 && open) {
    clients.push(createClient({ grammar: open.uri.fsPath }, undefined, [GRAMMAR_FILES]));
  }
  await Promise.all(clients.map((client) => client.launch()));
}

function isGrammar(document: vscode.TextDocument): boolean {
  return vscode.languages.match(GRAMMAR_FILES, document) > 0;
}

function filtersOf(entry: Entry, folder?: vscode.WorkspaceFolder): Filter[] {
  const filters: Filter[] = entry.language ? [{ scheme: "untitled", language: entry.language }] : [];
  if (entry.files) {
    const base = folder?.uri.fsPath.replaceAll("\\", "/").replace(/[*?[\]{}]/g, "[$&]");
    filters.push({ scheme: "file", pattern: base ? `${base}/${entry.files}` : entry.files });
  }
  return filters;
}

function createClient(entry: Entry, folder: vscode.WorkspaceFolder | undefined, filters: Filter[]): Client {
  const cwd = folder?.uri.fsPath;
  const command = vscode.workspace.getConfiguration("ascribe", folder).get("path", "ascribe");
  const grammar = entry.grammar ? [path.resolve(cwd ?? "", entry.grammar)] : [];
  const args = ["lsp", ...(entry.arguments ?? []), ...grammar];
  const options: LanguageClientOptions = {
    documentSelector: filters as LanguageClientOptions["documentSelector"],
    workspaceFolder: folder,
    // Colouring only what is in view keeps a keystroke cheap in a long file.
    initializationOptions: { wholeFileTokens: false, inputs: entry.inputs },
    // `launch` reports it.
    initializationFailedHandler: () => false,
  };
  const name = `Ascribe (${path.basename(entry.grammar ?? "ascribe.toml")})`;
  return new Client("ascribe", name, { command, args, options: { cwd } }, options);
}
