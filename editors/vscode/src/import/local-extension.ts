// The whole of the extension in `local/`. In a remote window, VS Code shows derilex only the extensions
// of the remote side, while most grammars are in extensions on the user's own computer. This runs there.

import * as vscode from "vscode";
import { installedGrammars, LOCAL_GRAMMARS, type LocalGrammar } from "./installed";

async function readAll(): Promise<LocalGrammar[]> {
  const results = await Promise.allSettled(
    installedGrammars().map(async ({ uri, ...description }) => ({
      ...description,
      fileName: uri.path.slice(uri.path.lastIndexOf("/") + 1),
      text: new TextDecoder().decode(await vscode.workspace.fs.readFile(uri)),
    })),
  );
  // A manifest may name a file that its extension lacks.
  return results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
}

export function activate(context: vscode.ExtensionContext): void {
  context.subscriptions.push(vscode.commands.registerCommand(LOCAL_GRAMMARS, readAll));
}
