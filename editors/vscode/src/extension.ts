// Starts the server, and wires the editor's events, commands and status item to it.

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import { Documents, SCHEMES } from "./documents";
import * as grammars from "./grammars";
import * as inspect from "./inspect";
import * as protocol from "./protocol";
import * as settings from "./settings";

let client: lsp.LanguageClient | undefined;

function showError(error: unknown): void {
  const message = error instanceof Error ? error.message : String(error);
  // A notification turns Markdown links into live ones, and this text may quote the workspace.
  void vscode.window.showErrorMessage(`derilex: ${message.replaceAll("](", "] (")}`);
}

function showGrammar(status: vscode.StatusBarItem, grammar: protocol.Grammar | undefined): void {
  void vscode.commands.executeCommand("setContext", "derilex.coloured", grammar !== undefined);
  if (!grammar) {
    status.hide();
    return;
  }
  status.text = `$(symbol-color) ${grammar.name}`;
  status.tooltip = `derilex colours this file with ${grammar.path ?? "a bundled grammar"}`;
  status.show();
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("derilex", { log: true });
  const status = vscode.window.createStatusBarItem("grammar", vscode.StatusBarAlignment.Right, 100);
  status.name = "derilex grammar";
  status.command = "derilex.choose";

  const updateStatus = (): void => {
    const document = vscode.window.activeTextEditor?.document;
    showGrammar(status, document && documents.grammar(document));
  };
  const documents = new Documents(updateStatus);
  const inBackground = (work: Promise<void>): void => {
    work.catch((error: unknown) => {
      log.error(String(error));
    });
  };
  const reviewAll = (): void => {
    inBackground(documents.reviewAll());
  };

  const start = async (): Promise<void> => {
    await deactivate();
    const command = settings.binary(context.extensionPath);
    log.info(`Starting ${command}`);
    const starting = new lsp.LanguageClient(
      "derilex",
      { command, args: ["lsp"] },
      {
        documentSelector: SCHEMES.map((scheme) => ({ scheme, language: "derilex" })),
        // VS Code waits 300 ms or more after a key before it asks for tokens, but not after a refresh.
        initializationOptions: { refreshAfterEdit: true, grammars: settings.grammarPaths() },
        outputChannel: log,
      },
    );
    client = starting;
    starting.onNotification(protocol.grammarsChanged, reviewAll);
    // The client also starts the server again by itself after a crash.
    starting.onDidChangeState(({ newState }) => {
      inBackground(documents.connect(newState === lsp.State.Running ? starting : undefined));
    });
    // It reports a failure to start by itself, too.
    await starting.start().catch(() => undefined);
  };
  let started = Promise.resolve();
  const restart = (): Promise<void> => (started = started.then(start).catch(showError));

  const command = (name: string, action: () => unknown): vscode.Disposable =>
    vscode.commands.registerCommand(`derilex.${name}`, () => started.then(action).catch(showError));
  const inEditor = (action: (client: lsp.LanguageClient, editor: vscode.TextEditor) => Promise<void>) => () => {
    const editor = vscode.window.activeTextEditor;
    if (!client?.isRunning()) throw new Error('the server is not running. Try "derilex: Restart Server".');
    return editor && action(client, editor);
  };

  context.subscriptions.push(
    log,
    status,
    command("why", inEditor(inspect.why)),
    command("rule", inEditor(inspect.rule)),
    command("choose", inEditor((running, editor) => grammars.choose(running, documents, editor.document))),
    command("new", () => grammars.create(settings.binary(context.extensionPath))),
    command("restart", restart),
    vscode.commands.registerCommand("derilex.log", () => {
      log.show();
    }),
    vscode.window.onDidChangeActiveTextEditor(updateStatus),
    vscode.window.onDidChangeVisibleTextEditors(reviewAll),
    vscode.workspace.onDidOpenTextDocument(reviewAll),
    vscode.workspace.onDidCloseTextDocument((document) => {
      inBackground(documents.closed(document));
    }),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (["path", "grammars"].some((name) => change.affectsConfiguration(`derilex.${name}`))) void restart();
      else if (change.affectsConfiguration("derilex.languages")) reviewAll();
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  const stopping = client;
  client = undefined;
  // A server that does not stop in time is killed, which is reported as an error.
  await stopping?.dispose().catch(() => undefined);
}
