// What derilex adds to the Language Server Protocol.

import type * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";

export interface Grammar {
  name: string;
  source: "option" | "project" | "user" | "plugin" | "bundled";
  path: string | null;
}

export interface ActiveGrammar extends Grammar {
  /** Whether the user chose it for this document. */
  chosen: boolean;
  /** Its first error, while it does not load. `stale` says that an older version still colours. */
  error?: { message: string; location: lsp.Location; stale: boolean };
}

export interface Configuration {
  contributed: string[];
  exclude: string[];
  bundledDiagnostics: string[];
}

export interface Explanation {
  text: string;
  markdown?: string;
  range: lsp.Range;
  rule: lsp.Location | null;
}

export interface Conventions {
  lineComments: string[];
  blockComments: [string, string][];
  brackets: [string, string][];
  quotes: [string, string][];
}

/** A side is null if the other has no partner. */
export interface BracketPair {
  open: lsp.Range | null;
  close: lsp.Range | null;
}

export interface Highlight extends Omit<Grammar, "path"> {
  /** The grammar's language ids. */
  languages: string[];
  data: number[];
}

export const grammarFor = new lsp.RequestType<
  { uri: string; languageId: string; firstLine: string },
  ActiveGrammar | null,
  void
>("derilex/grammarFor");

export const grammars = new lsp.RequestType<{ uri: string }, (Grammar & { languages: string[]; files: string[] })[], void>(
  "derilex/grammars",
);

export const conventions = new lsp.RequestType<{ textDocument: lsp.TextDocumentIdentifier }, Conventions | null, void>(
  "derilex/conventions",
);

export const brackets = new lsp.RequestType<
  lsp.TextDocumentPositionParams,
  Record<"at" | "next" | "enclosing", BracketPair | null> | null,
  void
>("derilex/brackets");

export const highlight = new lsp.RequestType<{ uri: string; language: string; text: string }, Highlight | null, void>(
  "derilex/highlight",
);

export const configure = new lsp.NotificationType<Configuration>("derilex/configure");
export const grammarsChanged = new lsp.NotificationType0("derilex/grammarsChanged");
export const highlightsChanged = new lsp.NotificationType0("derilex/highlightsChanged");

/** A grammar's name, `false` for no grammar, or `null` for the one that serves the file. */
export type Choice = string | false | null;

function execute<T>(client: lsp.LanguageClient, command: string, argument: object): Promise<T> {
  return client.sendRequest<T>(lsp.ExecuteCommandRequest.method, { command, arguments: [argument] });
}

export function useGrammar(client: lsp.LanguageClient, uri: string, grammar: Choice): Promise<unknown> {
  return execute(client, "derilex.useGrammar", { uri, grammar });
}

export function explainToken(
  client: lsp.LanguageClient,
  uri: string,
  position: lsp.Position,
): Promise<Explanation | null> {
  return execute(client, "derilex.explainToken", { uri, position });
}

export function legend(client: lsp.LanguageClient): lsp.SemanticTokensLegend {
  return client.initializeResult?.capabilities.semanticTokensProvider?.legend ?? { tokenTypes: [], tokenModifiers: [] };
}

/** A semantic token. It never covers a line break. */
export interface Token {
  line: number;
  start: number;
  end: number;
  type: string;
  modifiers: string[];
}

export function decodeTokens(client: lsp.LanguageClient, data: number[]): Token[] {
  const { tokenTypes, tokenModifiers } = legend(client);
  const tokens: Token[] = [];
  for (let index = 0, line = 0, start = 0; index < data.length; index += 5) {
    const [lines = 0, columns = 0, length = 0, type = 0, bits = 0] = data.slice(index, index + 5);
    line += lines;
    start = lines === 0 ? start + columns : columns;
    const modifiers = tokenModifiers.filter((_, bit) => bits & (1 << bit));
    tokens.push({ line, start, end: start + length, type: tokenTypes[type] ?? "", modifiers });
  }
  return tokens;
}

/** The token that holds the character before `position`. */
export async function tokenBefore(
  client: lsp.LanguageClient,
  document: vscode.TextDocument,
  { line, character }: vscode.Position,
): Promise<Token | undefined> {
  const answer = await client.sendRequest(lsp.SemanticTokensRangeRequest.type, {
    textDocument: client.code2ProtocolConverter.asTextDocumentIdentifier(document),
    range: lsp.Range.create(line, Math.max(character - 1, 0), line, character + 1),
  });
  return decodeTokens(client, answer?.data ?? []).find((each) => each.line === line && each.start < character && character <= each.end);
}
