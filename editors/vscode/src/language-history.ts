// Remembers which language a document had before derilex changed it, and whether somebody else has set
// its language. VS Code tells neither, and documents outlive a restart of the extension, so both are
// kept in the workspace's storage until the document is closed.

import * as vscode from "vscode";
import { debounce } from "./debounce";
import { isSpare } from "./languages";
import { associatedLanguage } from "./settings";

interface Entry {
  /** The language that derilex replaced. */
  replaced?: string;
  /** The language that `files.associations` gave the file at that time. A newer association outdates `replaced`. */
  associated?: string;
  /** The language that the user, or another extension, set. */
  picked?: string;
}

export class LanguageHistory {
  /** The language that derilex has asked VS Code to give each document. */
  private readonly requested = new WeakMap<vscode.TextDocument, string>();
  /** VS Code changes a document's language by closing it and opening it again. These are between the two. */
  private readonly reopening = new WeakSet<vscode.TextDocument>();

  constructor(private readonly storage: vscode.Memento) {}

  /** `onForgotten` hears that `isPicked` may have changed for documents that stayed as they were. */
  watch(onForgotten: () => void): vscode.Disposable {
    // When `files.associations` changes, VS Code works out every file's language again. Nobody picked
    // those languages. They are reported just before or just after the change of the setting.
    const justPicked = new Set<vscode.Uri>();
    const confirmPicks = debounce(1000, () => {
      justPicked.clear();
    });
    const forgetResets = debounce(500, () => {
      for (const uri of justPicked) this.forgetPick(uri);
      onForgotten();
    });
    return vscode.Disposable.from(
      vscode.workspace.onDidCloseTextDocument((document) => {
        if (document.isClosed) void this.storage.update(document.uri.toString(), undefined);
        else this.reopening.add(document);
      }),
      vscode.workspace.onDidOpenTextDocument((document) => {
        if (!this.reopening.delete(document)) return;
        const isOurs = this.requested.get(document) === document.languageId;
        this.requested.delete(document);
        if (isOurs) return;
        this.update(document.uri, { picked: document.languageId });
        justPicked.add(document.uri);
        confirmPicks();
      }),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("files.associations")) forgetResets();
      }),
    );
  }

  /** The language that a document would have without derilex. */
  ownLanguage({ uri, languageId }: Pick<vscode.TextDocument, "uri" | "languageId">): string {
    if (!isSpare(languageId)) return languageId;
    const { replaced = "plaintext", associated } = this.entry(uri);
    const associatedNow = associatedLanguage(uri);
    return associatedNow !== undefined && associatedNow !== associated ? associatedNow : replaced;
  }

  isPicked({ uri, languageId }: vscode.TextDocument): boolean {
    return !isSpare(languageId) && this.entry(uri).picked === languageId;
  }

  forgetPick(uri: vscode.Uri): void {
    if (this.entry(uri).picked !== undefined) this.update(uri, { picked: undefined });
  }

  async setLanguage(document: vscode.TextDocument, language: string): Promise<void> {
    if (this.requested.get(document) === language) return;
    this.update(document.uri, { replaced: this.ownLanguage(document), associated: associatedLanguage(document.uri) });
    this.requested.set(document, language);
    try {
      await vscode.languages.setTextDocumentLanguage(document, language);
    } catch (error) {
      // VS Code refuses a language that it does not know, as when its extension was uninstalled.
      // The language to restore is forgotten, so that the document falls back to Plain Text.
      this.update(document.uri, { replaced: undefined });
      this.requested.delete(document);
      throw error;
    }
  }

  private entry(uri: vscode.Uri): Entry {
    return this.storage.get<Entry>(uri.toString(), {});
  }

  private update(uri: vscode.Uri, fields: Entry): void {
    void this.storage.update(uri.toString(), { ...this.entry(uri), ...fields });
  }
}
