// Without a TextMate grammar, VS Code pairs a bracket with one in a string or comment. In the spare
// languages its highlight is therefore off and its key is ours, and both use the server's tokens.

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import { debounce } from "./debounce";
import type { Documents } from "./documents";
import { isSpare } from "./languages";
import * as protocol from "./protocol";
import type { Server } from "./server";

/** As in VS Code, a cursor is `near` a bracket on either side of it. */
async function pairsAt(client: lsp.LanguageClient, document: vscode.TextDocument, { line, character }: vscode.Position) {
  const ask = (column: number) =>
    client.sendRequest(protocol.brackets, {
      textDocument: client.code2ProtocolConverter.asTextDocumentIdentifier(document),
      position: { line, character: column },
    });
  const [here, before] = await Promise.all([ask(character), character > 0 ? ask(character - 1) : null]);
  return { near: here?.at ?? before?.at, enclosing: here?.enclosing, next: here?.next };
}

async function destination(client: lsp.LanguageClient, document: vscode.TextDocument, from: vscode.Position): Promise<vscode.Position> {
  const convert = client.protocol2CodeConverter;
  const { near, enclosing, next } = await pairsAt(client, document, from);
  let target = enclosing?.close ?? next?.open ?? next?.close;
  if (near?.open && near.close) target = from.isBefore(convert.asPosition(near.close.start)) ? near.close : near.open;
  return target ? convert.asPosition(target.start) : from;
}

export async function jump(client: lsp.LanguageClient, editor: vscode.TextEditor): Promise<void> {
  const { document, selections } = editor;
  const { version } = document;
  const targets = await Promise.all(selections.map(({ start }) => destination(client, document, start)));
  if (document.version !== version || editor.selections !== selections) return;
  editor.selections = targets.map((target) => new vscode.Selection(target, target));
  editor.revealRange(editor.selection);
}

async function rangesToHighlight(client: lsp.LanguageClient, editor: vscode.TextEditor): Promise<vscode.Range[]> {
  // Asked without the language, this is the user's own value.
  const when = vscode.workspace.getConfiguration("editor", editor.document.uri).get<string>("matchBrackets");
  if (when === "never" || !editor.selection.isEmpty) return [];
  const { near, enclosing } = await pairsAt(client, editor.document, editor.selection.active);
  const pair = near ?? (when === "near" ? null : enclosing);
  return pair?.open && pair.close ? [pair.open, pair.close].map((range) => client.protocol2CodeConverter.asRange(range)) : [];
}

export function highlightPairs(server: Server, documents: Documents): vscode.Disposable {
  const decoration = vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor("editorBracketMatch.background"),
    borderColor: new vscode.ThemeColor("editorBracketMatch.border"),
    borderStyle: "solid",
    borderWidth: "1px",
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  });
  let decorated: vscode.TextEditor | undefined;
  let latestUpdate = 0;

  const update = async (): Promise<void> => {
    const thisUpdate = ++latestUpdate;
    const { client } = server;
    const editor = vscode.window.activeTextEditor;
    const served = client && editor && isSpare(editor.document.languageId) && documents.grammar(editor.document);
    // A request that a newer edit overtakes fails, and that edit asks again.
    const ranges = served ? await rangesToHighlight(client, editor).catch(() => []) : [];
    if (thisUpdate !== latestUpdate) return;
    if (decorated !== editor || !served) decorated?.setDecorations(decoration, []);
    decorated = served ? editor : undefined;
    decorated?.setDecorations(decoration, ranges);
  };
  const updateSoon = debounce(50, () => {
    server.inBackground(update());
  });
  return vscode.Disposable.from(
    decoration,
    documents.onDidChange(updateSoon),
    vscode.window.onDidChangeActiveTextEditor(updateSoon),
    vscode.window.onDidChangeTextEditorSelection(updateSoon),
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (document === decorated?.document) updateSoon();
    }),
  );
}
