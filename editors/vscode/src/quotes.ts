// Removes a closing quote that VS Code has inserted inside a string or comment. VS Code finds strings
// and comments with a TextMate grammar. The spare language ids that derilex lends to grammars have
// none, so there it closes every quote, and the server's tokens decide which closers to remove.

import * as vscode from "vscode";
import type { Documents } from "./documents";
import { isSpare } from "./languages";
import * as protocol from "./protocol";
import type { Server } from "./server";

async function removeClosers(server: Server, editor: vscode.TextEditor, [open, close]: [string, string]): Promise<void> {
  const { document } = editor;
  const { version } = document;
  const client = server.requireClient();
  // VS Code reports the cursors after the text, and before it answers any later command.
  await vscode.commands.executeCommand("noop");
  const closers = await Promise.all(
    editor.selections.map(async ({ active }) => {
      if (active.character < open.length) return [];
      const pair = new vscode.Range(active.translate(0, -open.length), active.translate(0, close.length));
      // A pasted pair leaves the cursor after it.
      if (document.getText(pair) !== open + close) return [];
      const token = await protocol.tokenBefore(client, document, pair.start);
      const isInside = token && ["comment", "string", "regexp"].includes(token.type) && token.end > pair.start.character;
      return isInside ? [pair.with({ start: active })] : [];
    }),
  );
  if (document.version !== version || closers.flat().length === 0) return;
  // VS Code refuses this edit if the user has typed on meanwhile.
  const remove = (edit: vscode.TextEditorEdit): void => {
    for (const closer of closers.flat()) edit.delete(closer);
  };
  await editor.edit(remove, { undoStopBefore: false, undoStopAfter: false });
}

export function closeQuotesOnlyInCode(server: Server, documents: Documents): vscode.Disposable {
  return vscode.workspace.onDidChangeTextDocument(({ document, contentChanges, reason }) => {
    const editor = vscode.window.activeTextEditor;
    const isUndoOrRedo = reason !== undefined;
    if (editor?.document !== document || !isSpare(document.languageId) || isUndoOrRedo) return;
    const typed = documents.conventions(document)?.quotes.find((pair) => contentChanges.some(({ text }) => text === pair.join("")));
    if (typed) server.inBackground(removeClosers(server, editor, typed));
  });
}
