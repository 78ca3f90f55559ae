// Comments, closing quotes and indentation belong to a language id, and an extension cannot add an
// id while it runs. So the manifest declares spare ones. Each grammar whose files would be Plain
// Text is lent one, configured as the grammar says, and real Plain Text files stay as they are.

import * as vscode from "vscode";
import type * as protocol from "./protocol";
import { SPARE_IDS } from "./spare-ids";

export function isSpare(languageId: string): boolean {
  return SPARE_IDS.includes(languageId);
}

/** The language that a document would have without derilex. */
export function ownLanguage(languageId: string): string {
  return isSpare(languageId) ? "plaintext" : languageId;
}

function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

function languageConfiguration(conventions: protocol.Conventions): vscode.LanguageConfiguration {
  const { lineComments, blockComments, brackets, quotes } = conventions;
  // A word such as `begin` may be the start of a longer one, so its partner is not typed with it.
  const closed = [...brackets, ...quotes].filter(([open]) => !/[\p{L}\p{N}_]$/u.test(open));
  const inComment = lineComments.map((opener) => new RegExp(`^\\s*${escapeRegExp(opener)}`));
  return {
    comments: { lineComment: lineComments[0], blockComment: blockComments[0] },
    brackets,
    autoClosingPairs: closed.map(([open, close]) => ({ open, close })),
    // A bracket that ends a comment's line opens no block.
    onEnterRules: inComment.map((beforeText) => ({ beforeText, action: { indentAction: vscode.IndentAction.None } })),
  };
}

interface Loan {
  /** The grammar's path, or a bundled one's name. */
  grammar: string;
  /** As JSON. Setting a configuration again makes VS Code pair all brackets again. */
  conventions?: string;
  registration?: vscode.Disposable;
}

export class SpareLanguages {
  private readonly loans = new Map<string, Loan>();

  /** The id for this grammar's files, or undefined if open files of other grammars have them all. */
  lend({ name, path }: protocol.Grammar): string | undefined {
    const grammar = path ?? name;
    const lent = SPARE_IDS.find((id) => this.loans.get(id)?.grammar === grammar);
    if (lent) return lent;
    const inUse = new Set(vscode.workspace.textDocuments.map((document) => document.languageId));
    // A Map lists the oldest loan first. The newest may be for a file that is about to take its id.
    const id = SPARE_IDS.find((each) => !this.loans.has(each)) ?? [...this.loans.keys()].find((each) => !inUse.has(each));
    if (!id) return undefined;
    this.loans.get(id)?.registration?.dispose();
    this.loans.delete(id);
    this.loans.set(id, { grammar });
    return id;
  }

  configure(id: string, conventions: protocol.Conventions): void {
    const loan = this.loans.get(id);
    if (!loan || loan.conventions === JSON.stringify(conventions)) return;
    loan.conventions = JSON.stringify(conventions);
    loan.registration?.dispose();
    loan.registration = vscode.languages.setLanguageConfiguration(id, languageConfiguration(conventions));
  }
}
