// Comments, closing quotes and indentation belong to a language id, and an extension cannot add an
// id while it runs. So the manifest declares spare ones. A grammar that becomes the language of its
// files is lent one, configured as the grammar says.

import * as vscode from "vscode";
import type * as protocol from "./protocol";
import { SPARE_IDS } from "./spare-ids";

export function isSpare(languageId: string): boolean {
  return SPARE_IDS.includes(languageId);
}

function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

function commentsOf({ lineComments, blockComments }: protocol.Conventions): vscode.CommentRule {
  return { lineComment: lineComments[0], blockComment: blockComments[0] };
}

function languageConfiguration(conventions: protocol.Conventions): vscode.LanguageConfiguration {
  const { lineComments, brackets, quotes } = conventions;
  // A word such as `begin` may be the start of a longer one, so its partner is not typed with it.
  const closed = [...brackets, ...quotes].filter(([open]) => !/[\p{L}\p{N}_]$/u.test(open));
  const inComment = lineComments.map((opener) => new RegExp(`^\\s*${escapeRegExp(opener)}`));
  return {
    comments: commentsOf(conventions),
    brackets,
    autoClosingPairs: closed.map(([open, close]) => ({ open, close })),
    // A bracket that ends a comment's line opens no block.
    onEnterRules: inComment.map((beforeText) => ({ beforeText, action: { indentAction: vscode.IndentAction.None } })),
  };
}

/** derilex's configuration of one language. */
class Configuration {
  private json: string | undefined;
  private registration: vscode.Disposable | undefined;

  constructor(private readonly id: string) {}

  /** An equal configuration is not set again, since VS Code would pair all brackets again. */
  set(configuration: vscode.LanguageConfiguration | undefined): void {
    const json = JSON.stringify(configuration, (_, value: unknown) => (value instanceof RegExp ? value.source : value));
    if (json === this.json) return;
    this.json = json;
    this.registration?.dispose();
    this.registration = configuration && vscode.languages.setLanguageConfiguration(this.id, configuration);
  }
}

const plainText = new Configuration("plaintext");

/**
 * Sets the comments of Plain Text, which has none of its own. They are those of the active file's
 * grammar, so that a file which a grammar colours can stay Plain Text and still toggle a comment.
 */
export function setPlainTextComments(conventions: protocol.Conventions | undefined): void {
  plainText.set(conventions && { comments: commentsOf(conventions) });
}

interface Loan {
  /** The grammar's path, or a bundled one's name. */
  grammar: string;
  configuration: Configuration;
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
    this.loans.get(id)?.configuration.set(undefined);
    this.loans.delete(id);
    this.loans.set(id, { grammar, configuration: new Configuration(id) });
    return id;
  }

  configure(id: string, conventions: protocol.Conventions): void {
    this.loans.get(id)?.configuration.set(languageConfiguration(conventions));
  }
}
