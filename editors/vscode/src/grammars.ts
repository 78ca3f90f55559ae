// The commands that choose a grammar and make a new one.

import * as path from "node:path";
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import { run } from "./command-line";
import type { Documents } from "./documents";
import { withoutIcons } from "./messages";
import * as protocol from "./protocol";
import { EDITABLE } from "./schemes";

export async function choose(
  client: lsp.LanguageClient,
  documents: Documents,
  document: vscode.TextDocument,
): Promise<void> {
  if (!EDITABLE.includes(document.uri.scheme)) throw new Error("only files and new buffers can be coloured.");
  const all = await client.sendRequest(protocol.grammars, { uri: document.uri.toString() });
  const items = all
    // The first grammar of a name hides later ones.
    .filter((grammar) => all.find(({ name }) => name === grammar.name) === grammar)
    .map(({ name, source, files }) => ({
      label: withoutIcons(name),
      description: withoutIcons([source, ...files].join("  ")),
      choice: name,
    }));
  const picked = await vscode.window.showQuickPick<vscode.QuickPickItem & { choice?: protocol.Choice }>(
    [
      { label: "Automatic", description: "by file name, language and first line", choice: null },
      { label: "None", description: "no colours or errors from derilex", choice: false },
      // VS Code shows no status item of its own for a spare language.
      { label: "Change Language Mode…", description: "one of VS Code's languages" },
      { label: "grammars", kind: vscode.QuickPickItemKind.Separator },
      ...items,
    ],
    { placeHolder: "Grammar for this file" },
  );
  if (!picked) return;
  if (picked.choice === undefined) await vscode.commands.executeCommand("workbench.action.editor.changeLanguageMode");
  else await documents.choose(document, picked.choice);
}

export async function projectFolder(): Promise<string | undefined> {
  const uri = vscode.window.activeTextEditor?.document.uri;
  const folders = vscode.workspace.workspaceFolders ?? [];
  if (folders.length === 0) {
    if (uri?.scheme !== "file") throw new Error("open the folder that the grammar is for first.");
    return path.dirname(uri.fsPath);
  }
  const folder =
    (uri && vscode.workspace.getWorkspaceFolder(uri)) ??
    (folders.length === 1 ? folders[0] : await vscode.window.showWorkspaceFolderPick());
  return folder?.uri.fsPath;
}

export async function create(binary: string): Promise<void> {
  const cwd = await projectFolder();
  const name = cwd && (await vscode.window.showInputBox({ prompt: "Name of the language", placeHolder: "toy" }));
  if (!name) return;
  const { stdout } = await run(binary, ["new", "--", name], cwd);
  await openBeside(path.resolve(cwd, stdout.trim()));
}

export async function openBeside(file: string): Promise<void> {
  await vscode.window.showTextDocument(vscode.Uri.file(file), {
    viewColumn: vscode.window.activeTextEditor ? vscode.ViewColumn.Beside : vscode.ViewColumn.Active,
    preview: false,
  });
}
