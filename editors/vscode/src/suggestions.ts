// VS Code suggests no words in strings and comments, but finds those by a TextMate grammar. In the
// spare languages it would suggest everywhere, and a suggestion would take the Enter that ends a comment.

import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient/node";
import * as protocol from "./protocol";
import type { Server } from "./server";
import { SPARE_IDS } from "./spare-ids";

/** The key of `editor.quickSuggestions` that governs each token type. */
const SETTING_FOR: Partial<Record<string, string>> = { comment: "comments", string: "strings", regexp: "strings" };

async function isQuiet(client: lsp.LanguageClient, document: vscode.TextDocument, word: vscode.Range): Promise<boolean> {
  const token = await protocol.tokenBefore(client, document, word.end);
  const key = token && SETTING_FOR[token.type];
  if (!key) return false;
  const quick = vscode.workspace.getConfiguration("editor", document).get<unknown>("quickSuggestions");
  const value = typeof quick === "object" && quick !== null ? (quick as Record<string, unknown>)[key] : quick;
  return !value || value === "off";
}

export function quietInStringsAndComments(server: Server): vscode.Disposable {
  return vscode.languages.registerCompletionItemProvider(SPARE_IDS, {
    async provideCompletionItems(document, position) {
      const { client } = server;
      const word = document.getWordRangeAtPosition(position)?.with({ end: position });
      if (!client || !word || word.isEmpty || !(await isQuiet(client, document, word).catch(() => false))) return null;
      // VS Code falls back on the document's words only if no provider gives an item. No word matches this one.
      return [new vscode.CompletionItem("\u2205")];
    },
  });
}
