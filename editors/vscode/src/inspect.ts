// "Why this token?": shows the server's explanation, and jumps to a rule or to a grammar's error.

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import * as protocol from "./protocol";

async function explainCursor(client: lsp.LanguageClient, editor: vscode.TextEditor): Promise<protocol.Explanation | null> {
  const position = client.code2ProtocolConverter.asPosition(editor.selection.active);
  const explanation = await protocol.explainToken(client, client.code2ProtocolConverter.asUri(editor.document.uri), position);
  if (!explanation) vscode.window.setStatusBarMessage("derilex: there is no token here", 4000);
  return explanation;
}

/** In a fence that the text, which quotes the user's file, cannot close. */
function asPlainText(text: string): vscode.MarkdownString {
  let fence = "```";
  while (text.includes(fence)) fence += "`";
  return new vscode.MarkdownString(`${fence}plaintext\n${text.trimEnd()}\n${fence}`);
}

function ruleLink(): vscode.MarkdownString {
  const link = new vscode.MarkdownString("[Go to the rule](command:derilex.rule)");
  link.isTrusted = { enabledCommands: ["derilex.rule"] };
  return link;
}

let shown: vscode.Disposable | undefined;

/** The hover lasts until the cursor or the text changes: derilex offers none unless asked. */
export async function why(client: lsp.LanguageClient, editor: vscode.TextEditor): Promise<void> {
  const explanation = await explainCursor(client, editor);
  if (!explanation) return;
  const range = client.protocol2CodeConverter.asRange(explanation.range);
  const words = explanation.markdown ? new vscode.MarkdownString(explanation.markdown) : asPlainText(explanation.text);
  const hover = new vscode.Hover([words, ...(explanation.rule ? [ruleLink()] : [])], range);
  const forget = (): void => void shown?.dispose();
  forget();
  shown = vscode.Disposable.from(
    vscode.languages.registerHoverProvider(editor.document.languageId, {
      provideHover: (document, position) => (document === editor.document && range.contains(position) ? hover : null),
    }),
    vscode.window.onDidChangeTextEditorSelection(forget),
    vscode.window.onDidChangeActiveTextEditor(forget),
  );
  await vscode.commands.executeCommand("editor.action.showHover", { focus: "autoFocusImmediately" });
}

export async function rule(client: lsp.LanguageClient, editor: vscode.TextEditor): Promise<void> {
  const explanation = await explainCursor(client, editor);
  if (!explanation) return;
  if (!explanation.rule) {
    vscode.window.setStatusBarMessage("derilex: no rule matches this text", 4000);
    return;
  }
  await showInGrammar(client, explanation.rule);
}

export async function showInGrammar(client: lsp.LanguageClient, location: lsp.Location): Promise<void> {
  const { uri, range } = client.protocol2CodeConverter.asLocation(location);
  const open = vscode.window.visibleTextEditors.find((each) => each.document.uri.toString() === uri.toString());
  await vscode.window.showTextDocument(uri, {
    selection: new vscode.Range(range.start, range.start),
    viewColumn: open?.viewColumn ?? vscode.ViewColumn.Beside,
  });
}
