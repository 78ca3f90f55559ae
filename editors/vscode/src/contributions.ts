// Grammars that other extensions list under `contributes.derilexGrammars`.

import * as path from "node:path";
import * as vscode from "vscode";

/** One string field of each entry of a contribution point. Another's manifest may hold anything. */
function contributed(extension: vscode.Extension<unknown>, point: string, field: string): string[] {
  const entries = (extension.packageJSON as { contributes?: Record<string, unknown> }).contributes?.[point];
  if (!Array.isArray(entries)) return [];
  return entries.map((entry) => (entry as Record<string, unknown> | null)?.[field]).filter((value) => typeof value === "string");
}

function grammarsOf(extension: vscode.Extension<unknown>): string[] {
  if (extension.extensionUri.scheme !== "file") return [];
  const root = extension.extensionPath;
  return contributed(extension, "derilexGrammars", "path")
    .map((file) => path.resolve(root, file))
    .filter((file) => `${file}${path.sep}`.startsWith(path.join(root, path.sep)));
}

export function contributedGrammars(): string[] {
  return vscode.extensions.all.flatMap(grammarsOf);
}

/** The language that an exported extension declares for the grammar of this name. */
export function exportedLanguage(name: string): { extension: vscode.Extension<unknown>; id: string } | undefined {
  for (const extension of vscode.extensions.all) {
    const id = contributed(extension, "languages", "id").find((each) => each.toLowerCase() === name.toLowerCase());
    if (id !== undefined && grammarsOf(extension).length > 0) return { extension, id };
  }
  return undefined;
}
