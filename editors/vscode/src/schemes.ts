// The kinds of URI that the extension serves.

import * as vscode from "vscode";

/** Documents that the user writes in. Only these get squiggles. */
export const EDITABLE = ["file", "untitled"];

/** The text of a bundled grammar, which the server supplies. */
export const BUNDLED = "derilex";

/** Whether this is another version of a file, such as the old side of a diff. */
export function isVersionOfFile(uri: vscode.Uri): boolean {
  if ([...EDITABLE, "vscode-notebook-cell"].includes(uri.scheme) || !uri.path.startsWith("/")) return false;
  return uri.scheme === "git" || vscode.workspace.getWorkspaceFolder(vscode.Uri.file(uri.path)) !== undefined;
}
