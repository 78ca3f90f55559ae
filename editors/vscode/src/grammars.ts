// The commands that choose a grammar and make a new one.

import { execFile } from "node:child_process";
import * as path from "node:path";
import { promisify } from "node:util";
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import { Documents, SCHEMES } from "./documents";
import * as protocol from "./protocol";

export async function choose(
  client: lsp.LanguageClient,
  documents: Documents,
  document: vscode.TextDocument,
): Promise<void> {
  if (!SCHEMES.includes(document.uri.scheme)) throw new Error("only files and new buffers can be coloured.");
  const all = await client.sendRequest(protocol.grammars, { uri: document.uri.toString() });
  const items = all
    // The first grammar of a name hides later ones.
    .filter((grammar) => all.find(({ name }) => name === grammar.name) === grammar)
    .map(({ name, source, files }) => ({ label: name, description: [source, ...files].join("  "), name }));
  const automatic = { label: "Automatic", description: "by file name and language", name: null };
  const picked = await vscode.window.showQuickPick([...items, automatic], { placeHolder: "Grammar for this file" });
  if (picked) await documents.choose(document, picked.name);
}

async function projectFolder(): Promise<string | undefined> {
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
  const { stdout } = await promisify(execFile)(binary, ["new", "--", name], { cwd }).catch((error: unknown) => {
    const { stderr } = error as { stderr?: string };
    throw stderr ? new Error(stderr.trim()) : error;
  });
  await vscode.window.showTextDocument(vscode.Uri.file(path.resolve(cwd, stdout.trim())), {
    viewColumn: vscode.window.activeTextEditor ? vscode.ViewColumn.Beside : vscode.ViewColumn.Active,
    preview: false,
  });
}
