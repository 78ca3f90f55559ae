// Reads other extensions' manifests, which may hold anything.

import type * as vscode from "vscode";

export type Entry = Record<string, unknown>;

/** What an extension lists under one key of `contributes`. */
export function entries(extension: vscode.Extension<unknown>, point: string): Entry[] {
  const listed = (extension.packageJSON as { contributes?: Entry }).contributes?.[point];
  return Array.isArray(listed) ? listed.map((entry) => (entry ?? {}) as Entry) : [];
}

export function strings(values: unknown): string[] {
  return Array.isArray(values) ? values.filter((value) => typeof value === "string") : [];
}

/** The globs for the extensions and file names in an entry of `contributes.languages`. */
export function globsOf(language: Entry): string[] {
  return [...strings(language["extensions"]).map((end) => `*${end}`), ...strings(language["filenames"])];
}
