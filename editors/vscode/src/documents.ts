// Keeps the server attached to exactly the documents that it should colour. The server says which
// grammar serves a file, and `policy.ts` whether it is used. Each document has registrations of its
// own, so derilex is no provider of anything in any other.

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import { exportedLanguage } from "./contributions";
import { debounce } from "./debounce";
import type { LanguageHistory } from "./language-history";
import { isSpare, setPlainTextComments, SpareLanguages } from "./languages";
import * as policy from "./policy";
import * as protocol from "./protocol";
import { isolatedUri } from "./restricted";
import { EDITABLE, isVersionOfFile } from "./schemes";
import type { Server } from "./server";

const FIRST_LINE_LENGTH = 1000;

/** Whether the document has its comments from derilex, and not from a language of VS Code's. */
function hasNoLanguageSupport({ languageId }: vscode.TextDocument): boolean {
  return languageId === "plaintext" || isSpare(languageId);
}

/** A language that VS Code supports has folds and an outline already, which a bundled grammar's would repeat. */
function wantsStructure(document: vscode.TextDocument, grammar: protocol.Grammar): boolean {
  return EDITABLE.includes(document.uri.scheme) && (grammar.source !== "bundled" || hasNoLanguageSupport(document));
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

async function pin(client: lsp.LanguageClient, uri: vscode.Uri, choice: protocol.Choice): Promise<void> {
  await protocol.useGrammar(client, uri.toString(), choice);
  if (vscode.workspace.isTrusted) return;
  // The server refuses a name that only the workspace has.
  const isolated = isolatedUri(uri);
  await protocol.useGrammar(client, isolated, choice).catch(() => protocol.useGrammar(client, isolated, null));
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
  conventions?: protocol.Conventions;
  colours?: vscode.Disposable;
  folds?: vscode.Disposable;
  outline?: vscode.Disposable;
}

/** The grammar that serves a document, if any. */
interface Lookup {
  grammar: protocol.ActiveGrammar | null;
  /** Whether it was found without the workspace's grammars. See `restricted.ts`. */
  isIsolated: boolean;
}

export class Documents {
  private readonly attached = new Map<vscode.TextDocument, Attachment>();
  /** Kept here too, so that they outlive the server. */
  private readonly choices = new Map<vscode.TextDocument, string | false>();
  private readonly spares = new SpareLanguages();
  /** Each document's newest review. An older one that is still waiting for the server gives up. */
  private readonly reviews = new WeakMap<vscode.TextDocument, symbol>();
  private readonly changed = new vscode.EventEmitter<void>();

  /** Some document's grammar, or that grammar's error or conventions, may have changed. */
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly server: Server,
    private readonly history: LanguageHistory,
  ) {}

  watch(): vscode.Disposable {
    const { server } = this;
    const reviewAll = (): void => {
      server.inBackground(this.reviewAll());
    };
    const reviewSoon = debounce(200, reviewAll);
    const followActiveEditor = (): void => {
      const document = vscode.window.activeTextEditor?.document;
      setPlainTextComments(document?.languageId === "plaintext" ? this.conventions(document) : undefined);
    };
    return vscode.Disposable.from(
      // This comes first, since a review of a reopened document reads the history.
      this.history.watch(reviewAll),
      this.onDidChange(followActiveEditor),
      vscode.window.onDidChangeActiveTextEditor(followActiveEditor),
      vscode.workspace.onDidGrantWorkspaceTrust(reviewAll),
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
        if (["derilex.languages", "editor.semanticHighlighting"].some((name) => change.affectsConfiguration(name))) reviewAll();
      }),
    );
  }

  grammar(document: vscode.TextDocument): protocol.ActiveGrammar | undefined {
    return this.attached.get(document)?.grammar;
  }

  conventions(document: vscode.TextDocument): protocol.Conventions | undefined {
    return this.attached.get(document)?.conventions;
  }

  choice(document: vscode.TextDocument): protocol.Choice {
    return this.choices.get(document) ?? null;
  }

  async choose(document: vscode.TextDocument, choice: protocol.Choice): Promise<void> {
    const { client } = this.server;
    this.choices.delete(document);
    if (!client) return;
    await pin(client, document.uri, choice);
    if (choice !== null) this.choices.set(document, choice);
    // A grammar that is chosen after a language overrules it.
    if (choice || document.languageId === "plaintext") this.history.forgetPick(document.uri);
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
    await Promise.allSettled([...this.choices].map(([{ uri }, choice]) => pin(client, uri, choice)));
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
    const thisReview = Symbol();
    this.reviews.set(document, thisReview);
    // Whatever has changed since asks again.
    const outdated = (): boolean =>
      this.reviews.get(document) !== thisReview || client !== this.server.client || document.isClosed || document.languageId !== languageId;

    const subject = { document, language: this.history.ownLanguage(document), isPicked: this.history.isPicked(document) };
    const { grammar: found, isIsolated } = await this.lookUp(client, subject);
    const grammar = found && policy.wantsColours(subject, found) ? found : undefined;
    const all = grammar ? await client.sendRequest(protocol.grammars, { uri: uri.toString() }) : [];
    if (outdated()) return;

    const ids = all.find(({ name, path }) => name === grammar?.name && path === grammar.path)?.languages ?? [];
    const replacement = grammar && policy.becomesLanguage(subject, grammar, ids) ? this.languageOf(grammar, document) : undefined;
    const language = replacement ?? subject.language;
    if (language !== languageId) {
      // This opens the document again, which reviews it.
      await this.history.setLanguage(document, language);
      return;
    }
    if (!grammar || isIsolated !== this.server.uris.isIsolated(uri)) this.detach(document);
    if (grammar) {
      this.server.uris.setIsolated(uri, isIsolated);
      this.attach(client, document, grammar);
    }
    this.changed.fire();

    if (!grammar || !hasNoLanguageSupport(document)) return;
    const textDocument = client.code2ProtocolConverter.asTextDocumentIdentifier(document);
    const conventions = await client.sendRequest(protocol.conventions, { textDocument });
    const attachment = this.attached.get(document);
    if (!conventions || !attachment || outdated()) return;
    attachment.conventions = conventions;
    this.spares.configure(languageId, conventions);
    this.changed.fire();
  }

  /** An untrusted workspace's grammar serves only a file that nothing else knows, or for which it was chosen. */
  private async lookUp(client: lsp.LanguageClient, subject: policy.Subject): Promise<Lookup> {
    const { document, language } = subject;
    const firstLine = document.lineAt(0).text.slice(0, FIRST_LINE_LENGTH).toWellFormed();
    const ask = (uri: string) => client.sendRequest(protocol.grammarFor, { uri, languageId: language, firstLine });
    // A grammar is coloured by the bundled grammar `derilex`, and needs its real path for `use`.
    if (!vscode.workspace.isTrusted && language !== "derilex") {
      const grammar = await ask(isolatedUri(document.uri));
      const isForWorkspace = this.choice(document) ? !grammar?.chosen : !grammar && policy.isUnknownToEditor(subject);
      if (!isForWorkspace) return { grammar, isIsolated: true };
    }
    return { grammar: await ask(document.uri.toString()), isIsolated: false };
  }

  /** Undefined if no spare language is left. */
  private languageOf(grammar: protocol.ActiveGrammar, document: vscode.TextDocument): string | undefined {
    // VS Code itself moves no open document from a spare language to one that has just been installed.
    const installed = exportedLanguage(grammar.name);
    return installed && (grammar.chosen || installed.isFor(document)) ? installed.id : this.spares.lend(grammar);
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
    this.server.uris.setIsolated(document.uri, false);
  }
}
