// Decides which grammars colour a document, and whether a grammar becomes the document's language.

import * as path from "node:path";
import * as vscode from "vscode";
import type * as protocol from "./protocol";
import * as settings from "./settings";

/** What VS Code takes a document for. */
export interface Subject {
  document: vscode.TextDocument;
  /** The language that it would have without derilex. */
  language: string;
  /** Whether the user set that language for this document by hand. */
  isPicked: boolean;
}

/** Whether the user gave the document its language, by hand or in `files.associations`. */
function hasUsersLanguage({ document, isPicked }: Subject): boolean {
  return isPicked || settings.associatedLanguage(document.uri) !== undefined;
}

/** Notes and secrets. Users turn things off for these by their language, such as tools that send text away. */
function isTextOrEnvFile({ document }: Subject): boolean {
  return /\.(txt|env)$|^\.env\./i.test(path.posix.basename(document.uri.path));
}

/** Whether the document is Plain Text only because VS Code knows nothing about it. */
export function isUnknownToEditor(subject: Subject): boolean {
  return subject.language === "plaintext" && !isTextOrEnvFile(subject) && !hasUsersLanguage(subject);
}

function isListed({ language }: Subject, grammar: protocol.Grammar): boolean {
  return settings.languages().some((name) => name === grammar.name || name === language);
}

/** Unless the user asks for it, a bundled grammar colours only what VS Code leaves plain. */
export function wantsColours(subject: Subject, grammar: protocol.ActiveGrammar): boolean {
  if (grammar.chosen || grammar.source !== "bundled" || isListed(subject, grammar)) return true;
  if (subject.language === "derilex") return true;
  return subject.language === "plaintext" && !hasUsersLanguage(subject) && !settings.semanticHighlightingIsOff();
}

/**
 * Whether the grammar replaces the document's language. That gives the document the grammar's comments,
 * quotes and brackets, and takes away every setting and extension that goes by the old language.
 * `ids` are those on the grammar's `language` line.
 */
export function becomesLanguage(subject: Subject, grammar: protocol.ActiveGrammar, ids: string[]): boolean {
  const { language, isPicked } = subject;
  if (isPicked || language === "derilex" || ids.some((id) => id.toLowerCase() === language.toLowerCase())) return false;
  if (grammar.chosen) return true;
  if (hasUsersLanguage(subject)) return false;
  if (grammar.source === "bundled") return language === "plaintext" && isListed(subject, grammar);
  if (grammar.source === "project" && !vscode.workspace.isTrusted) return false;
  // Any other grammar may have come with a repository or an extension.
  return grammar.source === "user" || isListed(subject, grammar) || !isTextOrEnvFile(subject);
}
