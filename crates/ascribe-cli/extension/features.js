// Between VS Code's providers and the server's requests. The protocol counts its kinds from 1, and VS Code from 0.

"use strict";

const vscode = require("vscode");

const MARKDOWN = ["markdown"];
const ALL_KINDS = { valueSet: Array.from({ length: 26 }, (_, index) => index + 1) };

const CAPABILITIES = {
  window: { workDoneProgress: true },
  workspace: {
    symbol: { symbolKind: ALL_KINDS },
    semanticTokens: { refreshSupport: true },
    inlayHint: { refreshSupport: true },
  },
  textDocument: {
    publishDiagnostics: { relatedInformation: true, tagSupport: { valueSet: [1, 2] } },
    hover: { contentFormat: MARKDOWN },
    completion: { completionItemKind: ALL_KINDS },
    signatureHelp: { signatureInformation: { parameterInformation: { labelOffsetSupport: true } } },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true, symbolKind: ALL_KINDS },
    rename: { prepareSupport: true },
  },
};

/** @param {vscode.Position} position */
const toPosition = ({ line, character }) => ({ line, character });
/** @param {vscode.Range} range */
const toRange = ({ start, end }) => ({ start: toPosition(start), end: toPosition(end) });

/** @type {(json: any) => vscode.Range} */
const range = ({ start, end }) => new vscode.Range(start.line, start.character, end.line, end.character);
/** @type {(json: any) => vscode.Location} */
const location = (json) => new vscode.Location(vscode.Uri.parse(json.uri), range(json.range));

/** @type {(json: any) => vscode.Diagnostic} */
const diagnostic = (json) =>
  Object.assign(new vscode.Diagnostic(range(json.range), json.message, json.severity - 1), {
    code: json.code,
    tags: json.tags,
    relatedInformation: json.relatedInformation?.map(
      (/** @type {any} */ it) => new vscode.DiagnosticRelatedInformation(location(it.location), it.message),
    ),
  });

/** @type {(json: any) => vscode.WorkspaceEdit} */
const workspaceEdit = (json) => {
  const all = new vscode.WorkspaceEdit();
  for (const [uri, edits] of Object.entries(json.changes)) {
    for (const edit of edits) all.replace(vscode.Uri.parse(uri), range(edit.range), edit.newText);
  }
  return all;
};

/** @type {(json: any) => vscode.DocumentSymbol} */
const symbol = (json) =>
  Object.assign(new vscode.DocumentSymbol(json.name, "", json.kind - 1, range(json.range), range(json.selectionRange)), {
    children: json.children?.map(symbol) ?? [],
  });

/** @type {(json: any) => vscode.SelectionRange} */
const selection = (json) => new vscode.SelectionRange(range(json.range), json.parent && selection(json.parent));

/** @type {(json: any) => vscode.CompletionItem} */
const completion = (json) =>
  Object.assign(new vscode.CompletionItem(json.label, json.kind - 1), {
    range: range(json.textEdit.range),
    detail: json.detail,
    documentation: json.documentation,
  });

/** @type {(json: any) => vscode.SignatureHelp} */
const signatureHelp = ({ signatures: [only], activeParameter }) => {
  const signature = new vscode.SignatureInformation(only.label, only.documentation);
  signature.parameters = only.parameters.map((/** @type {any} */ it) => new vscode.ParameterInformation(it.label));
  return { signatures: [signature], activeSignature: 0, activeParameter };
};

/** @type {(json: any) => vscode.CodeAction} */
const codeAction = (json) =>
  Object.assign(new vscode.CodeAction(json.title, vscode.CodeActionKind.QuickFix), {
    edit: workspaceEdit(json.edit),
    diagnostics: json.diagnostics.map(diagnostic),
    isPreferred: json.isPreferred,
  });

/** @type {(json: any) => vscode.InlayHint} */
const hint = ({ position, label, paddingLeft }) =>
  Object.assign(new vscode.InlayHint(new vscode.Position(position.line, position.character), label), { paddingLeft });

/**
 * @template T
 * @param {(json: any) => T} convert
 * @returns {(json: any[]) => T[]}
 */
const each = (convert) => (json) => json.map((it) => convert(it));

/**
 * Registers all providers.
 * @param {import("./connection.js").Connection} server
 * @param {vscode.DocumentSelector} selector
 * @param {any} offer The server's capabilities.
 * @param {vscode.Event<void>} onRefresh
 * @returns {vscode.Disposable[]}
 */
function provide(server, selector, offer, onRefresh) {
  /**
   * @template T
   * @param {string} method
   * @param {vscode.TextDocument} document
   * @param {object} params
   * @param {vscode.CancellationToken} token
   * @param {(json: any) => T} convert
   */
  const ask = async (method, document, params, token, convert) => {
    const textDocument = { uri: document.uri.toString() };
    const result = await server.request(`textDocument/${method}`, { textDocument, ...params }, token);
    return result === null ? undefined : convert(result);
  };
  /**
   * @template T
   * @param {string} method
   * @param {(json: any) => T} convert
   * @returns {(document: vscode.TextDocument, position: vscode.Position, token: vscode.CancellationToken) => Promise<T | undefined>}
   */
  const at = (method, convert) => (document, position, token) => ask(method, document, { position: toPosition(position) }, token, convert);

  const { languages } = vscode;
  return [
    languages.registerHoverProvider(selector, {
      provideHover: at("hover", (it) => new vscode.Hover(new vscode.MarkdownString(it.contents.value), range(it.range))),
    }),
    languages.registerDefinitionProvider(selector, { provideDefinition: at("definition", location) }),
    languages.registerTypeDefinitionProvider(selector, { provideTypeDefinition: at("typeDefinition", each(location)) }),
    languages.registerImplementationProvider(selector, { provideImplementation: at("implementation", each(location)) }),
    languages.registerDocumentHighlightProvider(selector, {
      provideDocumentHighlights: at("documentHighlight", each((it) => new vscode.DocumentHighlight(range(it.range)))),
    }),
    languages.registerReferenceProvider(selector, {
      provideReferences: (document, position, context, token) =>
        ask("references", document, { position: toPosition(position), context }, token, each(location)),
    }),
    languages.registerRenameProvider(selector, {
      prepareRename: async (document, position, token) =>
        (await at("prepareRename", range)(document, position, token)) ?? Promise.reject(new Error("There is no declared name here.")),
      provideRenameEdits: (document, position, newName, token) =>
        ask("rename", document, { position: toPosition(position), newName }, token, workspaceEdit),
    }),
    languages.registerCompletionItemProvider(
      selector,
      {
        provideCompletionItems(document, position, token, { triggerKind, triggerCharacter }) {
          const context = { triggerKind: triggerKind + 1, triggerCharacter };
          return ask("completion", document, { position: toPosition(position), context }, token, each(completion));
        },
      },
      ...offer.completionProvider.triggerCharacters,
    ),
    languages.registerSignatureHelpProvider(
      selector,
      { provideSignatureHelp: at("signatureHelp", signatureHelp) },
      ...offer.signatureHelpProvider.triggerCharacters,
    ),
    languages.registerCodeActionsProvider(
      selector,
      {
        provideCodeActions: (document, where, _, token) =>
          ask("codeAction", document, { range: toRange(where), context: { diagnostics: [] } }, token, each(codeAction)),
      },
      { providedCodeActionKinds: [vscode.CodeActionKind.QuickFix] },
    ),
    languages.registerDocumentSymbolProvider(selector, {
      provideDocumentSymbols: (document, token) => ask("documentSymbol", document, {}, token, each(symbol)),
    }),
    languages.registerWorkspaceSymbolProvider({
      async provideWorkspaceSymbols(query, token) {
        const convert = each((it) => new vscode.SymbolInformation(it.name, it.kind - 1, it.containerName ?? "", location(it.location)));
        return convert((await server.request("workspace/symbol", { query }, token)) ?? []);
      },
    }),
    languages.registerDocumentLinkProvider(selector, {
      provideDocumentLinks: (document, token) =>
        ask("documentLink", document, {}, token, each((it) => new vscode.DocumentLink(range(it.range), vscode.Uri.parse(it.target)))),
    }),
    languages.registerFoldingRangeProvider(selector, {
      provideFoldingRanges: (document, _, token) =>
        ask("foldingRange", document, {}, token, each((it) => new vscode.FoldingRange(it.startLine, it.endLine))),
    }),
    languages.registerSelectionRangeProvider(selector, {
      provideSelectionRanges: (document, positions, token) =>
        ask("selectionRange", document, { positions: positions.map(toPosition) }, token, each(selection)),
    }),
    languages.registerInlayHintsProvider(selector, {
      onDidChangeInlayHints: onRefresh,
      provideInlayHints: (document, where, token) => ask("inlayHint", document, { range: toRange(where) }, token, each(hint)),
    }),
    // Colouring only what is in view keeps a keystroke cheap in a long file.
    languages.registerDocumentRangeSemanticTokensProvider(
      selector,
      {
        provideDocumentRangeSemanticTokens: (document, where, token) =>
          ask("semanticTokens/range", document, { range: toRange(where) }, token, (it) => new vscode.SemanticTokens(Uint32Array.from(it.data))),
      },
      new vscode.SemanticTokensLegend(offer.semanticTokensProvider.legend.tokenTypes),
    ),
  ];
}

module.exports = { CAPABILITIES, diagnostic, provide, toRange };
