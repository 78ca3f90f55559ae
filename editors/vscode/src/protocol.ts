// What derilex adds to the Language Server Protocol.

import * as lsp from "vscode-languageclient/node";

export interface Grammar {
  name: string;
  source: "option" | "project" | "user" | "bundled";
  path: string | null;
}

export interface ActiveGrammar extends Grammar {
  /** Whether the user chose it for this document. */
  chosen: boolean;
}

export interface Explanation {
  text: string;
  range: lsp.Range;
  rule: lsp.Location | null;
}

export const grammarFor = new lsp.RequestType<{ uri: string; languageId: string }, ActiveGrammar | null, void>(
  "derilex/grammarFor",
);

export const grammars = new lsp.RequestType<{ uri: string }, (Grammar & { files: string[] })[], void>(
  "derilex/grammars",
);

export const grammarsChanged = new lsp.NotificationType0("derilex/grammarsChanged");

function execute<T>(client: lsp.LanguageClient, command: string, argument: object): Promise<T> {
  return client.sendRequest<T>(lsp.ExecuteCommandRequest.method, { command, arguments: [argument] });
}

export function useGrammar(client: lsp.LanguageClient, uri: string, grammar: string | null): Promise<unknown> {
  return execute(client, "derilex.useGrammar", { uri, grammar });
}

export function explainToken(
  client: lsp.LanguageClient,
  uri: string,
  position: lsp.Position,
): Promise<Explanation | null> {
  return execute(client, "derilex.explainToken", { uri, position });
}
