// The grammars that other extensions list under `contributes.derilexGrammars`, and their languages.

import * as path from "node:path";
import * as vscode from "vscode";
import { entries, globsOf, strings } from "./extension-manifests";
import { matchesAny } from "./settings";

function grammarsOf(extension: vscode.Extension<unknown>): string[] {
  if (extension.extensionUri.scheme !== "file") return [];
  const root = extension.extensionPath;
  return strings(entries(extension, "derilexGrammars").map((entry) => entry["path"]))
    .map((file) => path.resolve(root, file))
    .filter((file) => `${file}${path.sep}`.startsWith(path.join(root, path.sep)));
}

export function contributedGrammars(): string[] {
  return vscode.extensions.all.flatMap(grammarsOf);
}

export interface ExportedLanguage {
  extension: vscode.Extension<unknown>;
  id: string;
  /** Whether the extension declares the language for this document's name or first line. */
  isFor(document: vscode.TextDocument): boolean;
}

function matchesFirstLine(regex: string, document: vscode.TextDocument): boolean {
  try {
    return new RegExp(regex).test(document.lineAt(0).text.slice(0, 1000));
  } catch {
    return false;
  }
}

/** The language that an exported extension declares for the grammar of this name. */
export function exportedLanguage(name: string): ExportedLanguage | undefined {
  for (const extension of vscode.extensions.all) {
    for (const language of entries(extension, "languages")) {
      const { id, firstLine, filenamePatterns } = language;
      if (typeof id !== "string" || id.toLowerCase() !== name.toLowerCase() || grammarsOf(extension).length === 0) continue;
      const isFor = (document: vscode.TextDocument): boolean =>
        matchesAny([...globsOf(language), ...strings(filenamePatterns)], document.uri) ||
        (typeof firstLine === "string" && matchesFirstLine(firstLine, document));
      return { extension, id, isFor };
    }
  }
  return undefined;
}
