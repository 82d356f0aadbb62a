// The extension of a bundled language: starts its program as a server, and keeps that informed.
//
// `ascribe bundle --vsix` must work without npm, so this client has no dependencies. It speaks only as much of the
// protocol as our own server does. `cargo xtask vscode` tries it in VS Code.

"use strict";

const vscode = require("vscode");
const { Connection } = require("./connection.js");
const { CAPABILITIES, diagnostic, provide, toRange } = require("./features.js");

/** A server that ends is started again so often. */
const RESTARTS = 3;

/** @type {vscode.Disposable[]} What belongs to the running server. */
let owned = [];

/** @param {vscode.ExtensionContext} context */
async function activate(context) {
  const output = vscode.window.createOutputChannel(context.extension.packageJSON.displayName);
  context.subscriptions.push(output);
  await start(context, output, RESTARTS);
}

function deactivate() {
  owned.splice(0).forEach((it) => it.dispose());
}

/**
 * @param {vscode.ExtensionContext} context
 * @param {vscode.OutputChannel} output
 * @param {number} restarts
 */
async function start(context, output, restarts) {
  const { name: language, displayName, program } = context.extension.packageJSON;
  const diagnostics = vscode.languages.createDiagnosticCollection(language);
  const refresh = new vscode.EventEmitter();
  const status = vscode.window.createStatusBarItem();
  const folders = (vscode.workspace.workspaceFolders ?? []).filter((it) => it.uri.scheme === "file");
  const server = new Connection(context.asAbsolutePath(program), folders[0]?.uri.fsPath, {
    hear(method, params) {
      if (method === "textDocument/publishDiagnostics") {
        diagnostics.set(vscode.Uri.parse(params.uri), params.diagnostics.map(diagnostic));
      } else if (method === "window/showMessage") {
        vscode.window.showWarningMessage(`${displayName}: ${withoutLinks(params.message)}`);
      } else if (method === "window/logMessage") {
        output.appendLine(params.message);
      } else if (method === "$/progress") {
        status.text = `$(sync~spin) ${displayName}: ${params.value.message ?? params.value.title}`;
        status[params.value.kind === "end" ? "hide" : "show"]();
      } else if (method.endsWith("/refresh")) {
        refresh.fire(undefined);
      }
    },
    log: (text) => output.append(text),
    end(cause) {
      deactivate();
      output.appendLine(`The server has stopped: ${cause}`);
      if (restarts > 0) start(context, output, restarts - 1);
      else vscode.window.showErrorMessage(`${displayName}: the server has stopped: ${withoutLinks(cause)}`);
    },
  });
  owned = [diagnostics, refresh, status, new vscode.Disposable(() => server.close())];

  const inputs = () => vscode.workspace.getConfiguration(language).get("inputs", {});
  const offer = await server.request("initialize", {
    processId: process.pid,
    capabilities: CAPABILITIES,
    workspaceFolders: folders.map(toFolder),
    initializationOptions: { inputs: inputs() },
  });
  if (!offer) return;
  server.notify("initialized", {});
  const selector = ["file", "untitled"].map((scheme) => ({ language, scheme }));
  owned.push(
    ...synchronise(server, selector),
    ...provide(server, selector, offer.capabilities, refresh.event),
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration(language)) server.notify("workspace/didChangeConfiguration", { settings: { inputs: inputs() } });
    }),
    vscode.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      server.notify("workspace/didChangeWorkspaceFolders", { event: { added: added.map(toFolder), removed: removed.map(toFolder) } });
    }),
  );
}

/**
 * Tells the server of the open documents, and from now on of what happens to them.
 * @param {Connection} server
 * @param {vscode.DocumentSelector} selector
 */
function synchronise(server, selector) {
  /** @type {(method: string, document: vscode.TextDocument, more?: () => object, rest?: object) => void} */
  const tell = (method, document, more, rest) => {
    if (vscode.languages.match(selector, document) === 0) return;
    const textDocument = { uri: document.uri.toString(), version: document.version, ...more?.() };
    server.notify(`textDocument/${method}`, { textDocument, ...rest });
  };
  /** @param {vscode.TextDocument} document */
  const open = (document) => tell("didOpen", document, () => ({ languageId: document.languageId, text: document.getText() }));
  vscode.workspace.textDocuments.forEach(open);
  return [
    vscode.workspace.onDidOpenTextDocument(open),
    vscode.workspace.onDidSaveTextDocument((document) => tell("didSave", document)),
    vscode.workspace.onDidCloseTextDocument((document) => tell("didClose", document)),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      const changes = contentChanges.map(({ range, text }) => ({ range: toRange(range), text }));
      if (changes.length > 0) tell("didChange", document, undefined, { contentChanges: changes });
    }),
  ];
}

/** @param {vscode.WorkspaceFolder} folder */
function toFolder(folder) {
  return { uri: folder.uri.toString(), name: folder.name };
}

/**
 * A notification takes `[text](target)` for a link, and a file may have such a name.
 * @param {string} text
 */
function withoutLinks(text) {
  return text.replaceAll("](", "] (");
}

module.exports = { activate, deactivate };
