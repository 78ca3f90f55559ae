// Grammars that other extensions list: ours under `contributes.derilexGrammars`, and TextMate's.

import * as path from "node:path";
import * as vscode from "vscode";

export interface TextMateGrammar {
  file: string;
  scope: string;
  extension: string;
  language: string | undefined;
  /** For that language's files. */
  globs: string[];
}

/** Another's manifest may hold anything. */
function entries(extension: vscode.Extension<unknown>, point: string): Record<string, unknown>[] {
  const listed = (extension.packageJSON as { contributes?: Record<string, unknown> }).contributes?.[point];
  return Array.isArray(listed) ? listed.map((entry) => (entry ?? {}) as Record<string, unknown>) : [];
}

function strings(values: unknown): string[] {
  return Array.isArray(values) ? values.filter((value) => typeof value === "string") : [];
}

/** One string field of each entry of a contribution point. */
function contributed(extension: vscode.Extension<unknown>, point: string, field: string): string[] {
  return strings(entries(extension, point).map((entry) => entry[field]));
}

export function textMateGrammars(): TextMateGrammar[] {
  const local = vscode.extensions.all.filter(({ extensionUri }) => extensionUri.scheme === "file");
  return local.flatMap((extension) =>
    entries(extension, "grammars").flatMap(({ path: file, scopeName: scope, language }) => {
      if (typeof file !== "string" || typeof scope !== "string") return [];
      const own = entries(extension, "languages").filter(({ id }) => id === language);
      const globs = own.flatMap((it) => [...strings(it["extensions"]).map((end) => `*${end}`), ...strings(it["filenames"])]);
      const [id] = strings([language]);
      return [{ file: path.resolve(extension.extensionPath, file), scope, extension: extension.id, language: id, globs }];
    }),
  );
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
