// Keeps the server attached to exactly the documents that it should colour. The server says which
// grammar serves a file; a bundled one is used only where it takes over nothing. Each document has
// registrations of its own, so derilex is no provider of anything in any other.

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import { exportedLanguage } from "./contributions";
import { debounce } from "./debounce";
import { isSpare, ownLanguage, SpareLanguages } from "./languages";
import * as protocol from "./protocol";
import { EDITABLE, isVersionOfFile } from "./schemes";
import type { Server } from "./server";
import * as settings from "./settings";

const FIRST_LINE_LENGTH = 1000;

function wants(languageId: string, grammar: protocol.ActiveGrammar): boolean {
  return (
    grammar.chosen ||
    grammar.source !== "bundled" ||
    ["plaintext", "derilex"].includes(languageId) ||
    settings.languages().some((name) => name === grammar.name || name === languageId)
  );
}

/** A language that VS Code supports has folds and an outline already, which a bundled grammar's would repeat. */
function wantsStructure(document: vscode.TextDocument, grammar: protocol.Grammar): boolean {
  return EDITABLE.includes(document.uri.scheme) && (grammar.source !== "bundled" || ownLanguage(document.languageId) === "plaintext");
}

/** Has the client serve this one document with these methods, until the result is disposed. */
function register(client: lsp.LanguageClient, document: vscode.TextDocument, methods: string[]): vscode.Disposable {
  const { uri, languageId } = document;
  const id = uri.toString();
  const pattern = uri.fsPath.replace(/[[\]{}*?]/g, "[$&]").replaceAll("\\", "/");
  const documentSelector = [{ scheme: uri.scheme, language: languageId, pattern }];
  const tokens = client.initializeResult?.capabilities.semanticTokensProvider;
  const features = methods.map((method) => client.getFeature(method as never) as lsp.DynamicFeature<unknown>);
  const registerOptions = { ...tokens, documentSelector, syncKind: lsp.TextDocumentSyncKind.Incremental };
  for (const feature of features) feature.register({ id, registerOptions });
  return new vscode.Disposable(() => {
    for (const feature of features) feature.unregister(id);
  });
}

const COLOURS = [
  lsp.DidOpenTextDocumentNotification.method,
  lsp.DidChangeTextDocumentNotification.method,
  lsp.DidCloseTextDocumentNotification.method,
  lsp.SemanticTokensRegistrationType.method,
];
const FOLDS = [lsp.FoldingRangeRequest.method];
const OUTLINE = [lsp.DocumentSymbolRequest.method];

interface Attachment {
  grammar: protocol.ActiveGrammar;
  colours?: vscode.Disposable;
  folds?: vscode.Disposable;
  outline?: vscode.Disposable;
}

export class Documents {
  private readonly attached = new Map<vscode.TextDocument, Attachment>();
  /** Kept here too, so that they outlive the server. */
  private readonly choices = new Map<vscode.TextDocument, string | false>();
  private readonly spares = new SpareLanguages();
  /** Documents that have had a spare language from us. If one is Plain Text again, the user made it so. */
  private readonly givenSpare = new WeakSet<vscode.TextDocument>();
  private readonly changed = new vscode.EventEmitter<void>();

  /** Some document's grammar, or that grammar's error, may have changed. */
  readonly onDidChange = this.changed.event;

  constructor(private readonly server: Server) {}

  watch(): vscode.Disposable {
    const { server } = this;
    const reviewAll = (): void => {
      server.inBackground(this.reviewAll());
    };
    const reviewSoon = debounce(200, reviewAll);
    return vscode.Disposable.from(
      server.onDidChangeClient(() => {
        server.inBackground(this.connect());
      }),
      server.onDidChangeGrammars(() => {
        this.renewOutlines();
        reviewAll();
      }),
      vscode.extensions.onDidChange(reviewAll),
      vscode.window.onDidChangeVisibleTextEditors(reviewAll),
      vscode.workspace.onDidOpenTextDocument(reviewAll),
      vscode.workspace.onDidCloseTextDocument((document) => {
        server.inBackground(this.closed(document));
      }),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        const inFirstLine = contentChanges.some(({ range }) => range.start.line === 0);
        if (inFirstLine && EDITABLE.includes(document.uri.scheme)) reviewSoon();
      }),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("derilex.languages")) reviewAll();
      }),
    );
  }

  grammar(document: vscode.TextDocument): protocol.ActiveGrammar | undefined {
    return this.attached.get(document)?.grammar;
  }

  choice(document: vscode.TextDocument): protocol.Choice {
    return this.choices.get(document) ?? null;
  }

  async choose(document: vscode.TextDocument, choice: protocol.Choice): Promise<void> {
    const { client } = this.server;
    this.choices.delete(document);
    if (!client) return;
    await protocol.useGrammar(client, document.uri.toString(), choice);
    if (choice !== null) this.choices.set(document, choice);
    if (document.languageId === "plaintext") this.givenSpare.delete(document);
    await this.review(document);
  }

  /** Moves every document to a server that has just started, or to none. */
  private async connect(): Promise<void> {
    const { client } = this.server;
    // A client that stops drops its registrations by itself.
    this.attached.clear();
    this.changed.fire();
    if (!client) return;
    // A chosen grammar may be gone by now.
    await Promise.allSettled([...this.choices].map(([{ uri }, choice]) => protocol.useGrammar(client, uri.toString(), choice)));
    await this.reviewAll();
  }

  /** VS Code also closes a document to change its language, and then opens it again. */
  private async closed(document: vscode.TextDocument): Promise<void> {
    this.detach(document);
    if (document.isClosed && this.choices.has(document)) await this.choose(document, null);
  }

  /** Documents that only other extensions have opened are left alone. */
  private async reviewAll(): Promise<void> {
    const visible = vscode.window.visibleTextEditors.map((editor) => editor.document);
    await Promise.all([...new Set([...visible, ...this.attached.keys()])].map((each) => this.review(each)));
  }

  private async review(document: vscode.TextDocument): Promise<void> {
    const { client } = this.server;
    const { uri, languageId } = document;
    if (!client || document.isClosed || !(EDITABLE.includes(uri.scheme) || isVersionOfFile(uri))) return;
    const firstLine = document.lineAt(0).text.slice(0, FIRST_LINE_LENGTH).toWellFormed();
    const own = ownLanguage(languageId);
    const found = await client.sendRequest(protocol.grammarFor, { uri: uri.toString(), languageId: own, firstLine });
    // Whatever has changed since asks again.
    const outdated = (): boolean => client !== this.server.client || document.isClosed || document.languageId !== languageId;
    if (outdated()) return;

    const grammar = found && wants(own, found) ? found : undefined;
    const language = this.languageFor(document, grammar);
    if (language !== languageId) {
      if (!isSpare(language)) this.givenSpare.delete(document);
      // This opens the document again, which reviews it.
      await vscode.languages.setTextDocumentLanguage(document, language);
      return;
    }
    if (grammar) this.attach(client, document, grammar);
    else this.detach(document);
    this.changed.fire();

    if (!isSpare(languageId)) return;
    this.givenSpare.add(document);
    const conventions = await client.sendRequest(protocol.conventions, { textDocument: { uri: uri.toString() } });
    if (conventions && !outdated()) this.spares.configure(languageId, conventions);
  }

  private languageFor(document: vscode.TextDocument, grammar: protocol.Grammar | undefined): string {
    const own = ownLanguage(document.languageId);
    const keptPlain = document.languageId === "plaintext" && this.givenSpare.has(document);
    if (!grammar || own !== "plaintext" || keptPlain) return own;
    // VS Code itself moves no open document from a spare language to one that has just been installed.
    return exportedLanguage(grammar.name)?.id ?? this.spares.lend(grammar) ?? own;
  }

  private attach(client: lsp.LanguageClient, document: vscode.TextDocument, grammar: protocol.ActiveGrammar): void {
    const old = this.attached.get(document);
    const attachment: Attachment = { ...old, grammar };
    this.attached.set(document, attachment);
    // The client itself selects the grammars that can be edited.
    if (document.languageId === "derilex" && EDITABLE.includes(document.uri.scheme)) return;
    attachment.colours ??= register(client, document, COLOURS);
    if (wantsStructure(document, grammar)) {
      attachment.folds ??= register(client, document, FOLDS);
      attachment.outline ??= register(client, document, OUTLINE);
    } else {
      old?.folds?.dispose();
      old?.outline?.dispose();
      attachment.folds = attachment.outline = undefined;
    }
  }

  /** VS Code keeps an outline until the document's text or its provider changes. */
  private renewOutlines(): void {
    const { client } = this.server;
    for (const [document, attachment] of this.attached) {
      if (!client || !attachment.outline) continue;
      attachment.outline.dispose();
      attachment.outline = register(client, document, OUTLINE);
    }
  }

  private detach(document: vscode.TextDocument): void {
    const attachment = this.attached.get(document);
    for (const part of ["outline", "folds", "colours"] as const) attachment?.[part]?.dispose();
    this.attached.delete(document);
  }
}
