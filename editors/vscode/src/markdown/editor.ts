// Colours the fences of a Markdown file in the editor, over VS Code's own colours for the rest.

import * as vscode from "vscode";
import type { Documents } from "../documents";
import * as protocol from "../protocol";
import type { Server } from "../server";
import type { Fences } from "./fences";
import { findFences } from "./parse";

async function semanticTokens(
  document: vscode.TextDocument,
  fences: Fences,
  legend: vscode.SemanticTokensLegend,
): Promise<vscode.SemanticTokens | null> {
  const markdown = document.getText();
  const found = findFences(markdown);
  const answers = await fences.tokens(document.uri.toString(), found);
  // With no tokens from here, VS Code takes those of another extension.
  if (answers.every((tokens) => tokens === null)) return null;
  const lines = markdown.split(/\r\n?|\n/);
  const builder = new vscode.SemanticTokensBuilder(legend);
  found.forEach((fence, index) => {
    const fenceLines = fence.text.split("\n");
    for (const { line, start, end, type, modifiers } of answers[index] ?? []) {
      const row = fence.line + line;
      // In a list or a quotation, the fence's text lacks the start of each line.
      const shift = (lines[row]?.length ?? 0) - (fenceLines[line]?.length ?? 0);
      if (end + shift > 0) builder.push(new vscode.Range(row, Math.max(start + shift, 0), row, end + shift), type, modifiers);
    }
  });
  return builder.build();
}

export function colourFences(server: Server, documents: Documents, fences: Fences): vscode.Disposable {
  const refresh = new vscode.EventEmitter<void>();
  const coloured = new WeakSet<vscode.TextDocument>();
  let registration: vscode.Disposable | undefined;

  // The legend is the server's.
  const register = (): void => {
    registration?.dispose();
    if (!server.client) return;
    const { tokenTypes, tokenModifiers } = protocol.legend(server.client);
    const legend = new vscode.SemanticTokensLegend(tokenTypes, tokenModifiers);
    const provider: vscode.DocumentSemanticTokensProvider = {
      onDidChangeSemanticTokens: refresh.event,
      async provideDocumentSemanticTokens(document) {
        // A grammar for the whole file colours its fences too.
        const tokens = documents.grammar(document) ? null : await semanticTokens(document, fences, legend);
        if (tokens) coloured.add(document);
        else coloured.delete(document);
        return tokens;
      },
    };
    registration = vscode.languages.registerDocumentSemanticTokensProvider("markdown", provider, legend);
  };
  return vscode.Disposable.from(
    new vscode.Disposable(() => void registration?.dispose()),
    server.onDidChangeClient(register),
    fences.onDidChange(() => {
      refresh.fire();
    }),
    // VS Code would wait 300 ms or more after a key.
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (coloured.has(document)) refresh.fire();
    }),
  );
}
