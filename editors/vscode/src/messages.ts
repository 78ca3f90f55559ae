// Every notification of the extension is shown here. VS Code turns `[text](command:…)` in one into
// a live link, and ours may quote settings, paths and grammars that a stranger wrote.

import * as vscode from "vscode";

function withoutLinks(text: string): string {
  return `derilex: ${text.replace(/^derilex: /, "").replaceAll("](", "] (")}`;
}

export function describe(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Resolves to whether the user took the `action`. */
export async function show(level: "error" | "warning" | "info", text: string, action?: string): Promise<boolean> {
  const { showErrorMessage, showWarningMessage, showInformationMessage } = vscode.window;
  const notify = { error: showErrorMessage, warning: showWarningMessage, info: showInformationMessage }[level];
  return (await notify(withoutLinks(text), ...(action ? [action] : []))) !== undefined;
}

export function showError(error: unknown): void {
  void show("error", describe(error));
}

/** For a status item or a quick pick, where `$(name)` would be an icon. */
export function withoutIcons(text: string): string {
  return text.replaceAll("$(", "\\$(");
}
