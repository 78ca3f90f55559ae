// Keeps the server attached to exactly the documents that it should colour. The server says which
// grammar serves a file; a bundled one is used only where it takes over nothing. Each document has
// registrations of its own, so derilex is no provider of anything in any other.

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import * as protocol from "./protocol";
import * as settings from "./settings";

export const SCHEMES = ["file", "untitled"];

function wants(document: vscode.TextDocument, grammar: protocol.ActiveGrammar): boolean {
  return (
    grammar.chosen ||
    grammar.source !== "bundled" ||
    ["plaintext", "derilex"].includes(document.languageId) ||
    settings.languages().some((name) => name === grammar.name || name === document.languageId)
  );
}

/** Has the client synchronise and colour this one document, until the result is disposed. */
function register(client: lsp.LanguageClient, document: vscode.TextDocument): vscode.Disposable {
  const { uri, languageId } = document;
  const id = uri.toString();
  const pattern = uri.fsPath.replace(/[[\]{}*?]/g, "[$&]").replaceAll("\\", "/");
  const documentSelector = [{ scheme: uri.scheme, language: languageId, pattern }];
  const tokens = client.initializeResult?.capabilities.semanticTokensProvider;
  const features = [
    client.getFeature(lsp.DidOpenTextDocumentNotification.method),
    client.getFeature(lsp.DidChangeTextDocumentNotification.method),
    client.getFeature(lsp.DidCloseTextDocumentNotification.method),
    client.getFeature(lsp.SemanticTokensRegistrationType.method),
  ] as lsp.DynamicFeature<unknown>[];
  const registerOptions = { ...tokens, documentSelector, syncKind: lsp.TextDocumentSyncKind.Incremental };
  for (const feature of features) feature.register({ id, registerOptions });
  return new vscode.Disposable(() => {
    for (const feature of features) feature.unregister(id);
  });
}

interface Attachment {
  grammar: protocol.ActiveGrammar;
  /** Grammars need none: the client itself selects them. */
  registration: vscode.Disposable | undefined;
}

export class Documents {
  private client: lsp.LanguageClient | undefined;
  private readonly attached = new Map<vscode.TextDocument, Attachment>();
  /** Kept here too, so that they outlive the server. */
  private readonly choices = new Map<vscode.TextDocument, string>();

  constructor(private readonly onChange: () => void) {}

  grammar(document: vscode.TextDocument): protocol.ActiveGrammar | undefined {
    return this.attached.get(document)?.grammar;
  }

  /** Moves every document to a server that has just started, or to none. */
  async connect(client: lsp.LanguageClient | undefined): Promise<void> {
    // A client that stops drops its registrations by itself.
    this.attached.clear();
    this.client = client;
    this.onChange();
    if (!client) return;
    // A chosen grammar may be gone by now.
    await Promise.allSettled([...this.choices].map(([{ uri }, name]) => protocol.useGrammar(client, uri.toString(), name)));
    await this.reviewAll();
  }

  /** `null` goes back to the grammar that serves the file. */
  async choose(document: vscode.TextDocument, name: string | null): Promise<void> {
    this.choices.delete(document);
    if (!this.client) return;
    await protocol.useGrammar(this.client, document.uri.toString(), name);
    if (name !== null) this.choices.set(document, name);
    await this.review(document);
  }

  /** VS Code also closes a document to change its language, and then opens it again. */
  async closed(document: vscode.TextDocument): Promise<void> {
    this.detach(document);
    if (document.isClosed && this.choices.has(document)) await this.choose(document, null);
  }

  /** Documents that only other extensions have opened are left alone. */
  async reviewAll(): Promise<void> {
    const visible = vscode.window.visibleTextEditors.map((editor) => editor.document);
    await Promise.all([...new Set([...visible, ...this.attached.keys()])].map((each) => this.review(each)));
  }

  private async review(document: vscode.TextDocument): Promise<void> {
    const { client } = this;
    const { uri, languageId } = document;
    if (!client || !SCHEMES.includes(uri.scheme)) return;
    const grammar = await client.sendRequest(protocol.grammarFor, { uri: uri.toString(), languageId });
    // Whatever has changed since asks again.
    if (client !== this.client || document.isClosed || document.languageId !== languageId) return;
    if (grammar && wants(document, grammar)) {
      const registration =
        this.attached.get(document)?.registration ??
        (languageId === "derilex" ? undefined : register(client, document));
      this.attached.set(document, { grammar, registration });
    } else {
      this.detach(document);
    }
    this.onChange();
  }

  private detach(document: vscode.TextDocument): void {
    this.attached.get(document)?.registration?.dispose();
    this.attached.delete(document);
  }
}
