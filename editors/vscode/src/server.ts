// Starts and stops the server, and tells the rest of the extension what it announces.

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import { contributedGrammars } from "./contributions";
import { withIndentationFolds } from "./folds";
import type { LanguageHistory } from "./language-history";
import * as messages from "./messages";
import * as protocol from "./protocol";
import { ServerUris } from "./restricted";
import { BUNDLED, EDITABLE } from "./schemes";
import * as settings from "./settings";

/** The library would show its errors, which quote paths and the server, with their links live. */
class Client extends lsp.LanguageClient {
  /** Requests that are under way when the client is stopped fail, which is nothing to tell the user. */
  isStopped = false;

  override error(message: string, data?: unknown, notify: boolean | "force" = true): void {
    super.error(message, data, false);
    if (!notify || this.isStopped) return;
    const text = data ? `${message} ${messages.describe(data)}` : message;
    void messages.show("error", text, "Show Log").then((taken) => {
      if (taken) this.outputChannel.show(true);
    });
  }
}

const middleware: lsp.Middleware = {
  handleDiagnostics(uri, diagnostics, next) {
    if (EDITABLE.includes(uri.scheme)) next(uri, diagnostics);
  },
  async provideFoldingRanges(document, context, token, next) {
    const ranges = await next(document, context, token);
    return ranges && document.languageId !== "derilex" ? withIndentationFolds(document, ranges) : ranges;
  },
};

function showServerMessage({ type, message }: lsp.ShowMessageParams): void {
  const level = type === lsp.MessageType.Error ? "error" : type === lsp.MessageType.Warning ? "warning" : "info";
  void messages.show(level, message);
}

function configuration(): protocol.Configuration {
  return { contributed: contributedGrammars(), exclude: settings.exclude(), bundledDiagnostics: settings.languages() };
}

export class Server {
  private current: Client | undefined;
  private starting = Promise.resolve();
  private readonly connection = new vscode.EventEmitter<void>();
  private readonly grammars = new vscode.EventEmitter<void>();
  private readonly highlights = new vscode.EventEmitter<void>();

  /** Undefined while no server is running. */
  client: lsp.LanguageClient | undefined;
  /** `client` has changed. A new one knows no document. */
  readonly onDidChangeClient = this.connection.event;
  readonly onDidChangeGrammars = this.grammars.event;
  readonly onDidChangeHighlights = this.highlights.event;
  readonly uris = new ServerUris();

  constructor(
    private readonly extensionPath: string,
    private readonly history: LanguageHistory,
    private readonly log: vscode.LogOutputChannel,
  ) {}

  /** Resolves once a start that is under way has succeeded or failed. */
  get started(): Promise<void> {
    return this.starting;
  }

  requireClient(): lsp.LanguageClient {
    if (!this.client) throw new Error('the server is not running. Try "derilex: Restart Server".');
    return this.client;
  }

  /** For work that nobody waits for: a failure goes to the log. */
  inBackground(work: Promise<unknown>): void {
    work.catch((error: unknown) => {
      this.log.error(messages.describe(error));
    });
  }

  restart(): Promise<void> {
    return (this.starting = this.starting.then(() => this.start()).catch(messages.showError));
  }

  /** Sends the settings that can change while the server runs. */
  async configure(): Promise<void> {
    await this.starting;
    await this.client?.sendNotification(protocol.configure, configuration());
  }

  async stop(): Promise<void> {
    const stopping = this.current;
    this.current = undefined;
    if (!stopping) return;
    stopping.isStopped = true;
    // A server that does not stop in time is killed, which is reported as an error.
    await stopping.dispose().catch(() => undefined);
  }

  /** Opens a document in the server with the language that it would have without derilex. */
  private readonly withOwnLanguage: lsp.Middleware["sendNotification"] = (type, next, params) => {
    if (type !== lsp.DidOpenTextDocumentNotification.type) return next(type, params);
    const { textDocument } = params as lsp.DidOpenTextDocumentParams;
    const languageId = this.history.ownLanguage({ ...textDocument, uri: this.uris.protocol2Code(textDocument.uri) });
    return next(type, { textDocument: { ...textDocument, languageId } } as typeof params);
  };

  private async start(): Promise<void> {
    await this.stop();
    const command = settings.binary(this.extensionPath);
    this.log.info(`Starting ${command}`);
    const client = new Client(
      "derilex",
      { command, args: ["lsp"] },
      {
        documentSelector: [...EDITABLE, BUNDLED].map((scheme) => ({ scheme, language: "derilex" })),
        // A function, since the client also starts the server again by itself after a crash.
        initializationOptions: () => ({
          ...configuration(),
          grammars: settings.grammarPaths(),
          // VS Code waits 300 ms or more after a key before it asks for tokens, but not after a refresh.
          refreshAfterEdit: true,
          bundledSources: true,
        }),
        // With a handler, the failure is reported through `Client.error`.
        initializationFailedHandler: () => false,
        middleware: { ...middleware, sendNotification: this.withOwnLanguage },
        uriConverters: this.uris,
        outputChannel: this.log,
      },
    );
    this.current = client;
    client.onNotification(lsp.ShowMessageNotification.type, showServerMessage);
    client.onNotification(protocol.grammarsChanged, () => {
      this.grammars.fire();
    });
    client.onNotification(protocol.highlightsChanged, () => {
      this.highlights.fire();
    });
    client.onDidChangeState(({ newState }) => {
      this.client = newState === lsp.State.Running ? client : undefined;
      this.connection.fire();
    });
    // The client reports a failure to start by itself.
    await client.start().catch(() => undefined);
  }
}
