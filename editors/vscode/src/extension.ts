// Wires the editor's events and commands to the server.

import type { MarkdownIt } from "markdown-it";
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import * as brackets from "./brackets";
import { Documents } from "./documents";
import * as grammars from "./grammars";
import { importGrammar } from "./import/command";
import * as inspect from "./inspect";
import { Installer } from "./install";
import { LanguageHistory } from "./language-history";
import { colourFences } from "./markdown/editor";
import { Fences } from "./markdown/fences";
import { Preview } from "./markdown/preview";
import { showError } from "./messages";
import { closeQuotesOnlyInCode } from "./quotes";
import { BUNDLED } from "./schemes";
import { Server } from "./server";
import * as settings from "./settings";
import { showStatus } from "./status";
import { quietInStringsAndComments } from "./suggestions";

let toStop: Server | undefined;

function followSettings(server: Server): vscode.Disposable {
  const configure = (): void => {
    server.inBackground(server.configure());
  };
  // The server reads these only when it starts.
  const startSettings = (): string => JSON.stringify([vscode.workspace.getConfiguration("derilex").get("path"), settings.grammarPaths()]);
  let startedWith = startSettings();
  const follow = (): void => {
    if (startedWith === startSettings()) configure();
    else void server.restart();
    startedWith = startSettings();
  };
  return vscode.Disposable.from(
    vscode.extensions.onDidChange(configure),
    vscode.workspace.onDidGrantWorkspaceTrust(follow),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("derilex")) follow();
    }),
  );
}

function showBundledGrammars(server: Server): vscode.Disposable {
  return vscode.workspace.registerTextDocumentContentProvider(BUNDLED, {
    async provideTextDocumentContent(uri) {
      await server.started;
      return (await server.requireClient().sendRequest(lsp.TextDocumentContentRequest.type, { uri: uri.toString() })).text;
    },
  });
}

export function activate(context: vscode.ExtensionContext): { extendMarkdownIt(markdownIt: MarkdownIt): MarkdownIt } {
  const log = vscode.window.createOutputChannel("derilex", { log: true });
  const history = new LanguageHistory(context.workspaceState);
  const server = new Server(context.extensionPath, history, log);
  const documents = new Documents(server, history);
  const fences = new Fences(server);
  const preview = new Preview(fences);
  const installer = new Installer(context.extensionPath, server, documents, log);
  toStop = server;

  const command = (name: string, action: () => unknown): vscode.Disposable =>
    vscode.commands.registerCommand(`derilex.${name}`, () => server.started.then(action).catch(showError));
  const editorCommand = (name: string, action: (client: lsp.LanguageClient, editor: vscode.TextEditor) => unknown) =>
    command(name, () => {
      const editor = vscode.window.activeTextEditor;
      return editor && action(server.requireClient(), editor);
    });

  context.subscriptions.push(
    log,
    followSettings(server),
    documents.watch(),
    fences.watch(),
    preview.watch(),
    installer.watch(),
    showStatus(server, documents),
    showBundledGrammars(server),
    colourFences(server, documents, fences),
    brackets.highlightPairs(server, documents),
    quietInStringsAndComments(server),
    closeQuotesOnlyInCode(server, documents),
    editorCommand("why", inspect.why),
    editorCommand("rule", inspect.rule),
    editorCommand("error", (client, { document }) => {
      const error = documents.grammar(document)?.error;
      return error && inspect.showInGrammar(client, error.location);
    }),
    editorCommand("bracket", brackets.jump),
    editorCommand("choose", (client, { document }) => grammars.choose(client, documents, document)),
    editorCommand("install", (_, { document }) => installer.installFor(document)),
    command("new", () => grammars.create(settings.binary(context.extensionPath))),
    command("import", () => importGrammar(context.extensionPath, log)),
    command("restart", () => server.restart()),
    vscode.commands.registerCommand("derilex.log", () => {
      log.show();
    }),
  );
  void server.restart();
  return { extendMarkdownIt: (markdownIt) => preview.extend(markdownIt) };
}

export async function deactivate(): Promise<void> {
  await toStop?.stop();
}
