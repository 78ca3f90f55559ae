// The tokens of Markdown fences, asked of the server once for the editor and the preview.

import * as vscode from "vscode";
import * as protocol from "../protocol";
import { isolatedUri } from "../restricted";
import type { Server } from "../server";
import * as settings from "../settings";

export interface Fence {
  /** The first word after the opening backticks. */
  language: string;
  text: string;
}

/** `null` for a fence that is left to VS Code. */
export type FenceTokens = protocol.Token[] | null;

/** What is known of one Markdown document, until a grammar changes. */
interface Answers {
  languages: Map<string, Promise<boolean>>;
  fences: Map<string, Promise<FenceTokens>>;
}

export function keyOf({ language, text }: Fence): string {
  return `${language}\n${text}`;
}

/** As for files, a bundled grammar is used only where VS Code has none of its own. */
async function wants({ name, source, languages }: protocol.Highlight): Promise<boolean> {
  if (settings.exclude().includes(name)) return false;
  if (source !== "bundled" || name === "derilex") return true;
  const ids = [name, ...languages];
  if (ids.some((id) => settings.languages().includes(id))) return true;
  const known = await vscode.languages.getLanguages();
  return !ids.some((id) => known.includes(id));
}

export class Fences {
  /** By the document's URI. */
  private readonly answers = new Map<string, Answers>();
  private readonly outdated = new vscode.EventEmitter<void>();

  /** Any fence may now have other tokens. */
  readonly onDidChange = this.outdated.event;

  constructor(private readonly server: Server) {}

  watch(): vscode.Disposable {
    const forgetAll = (): void => {
      this.answers.clear();
      this.outdated.fire();
    };
    return vscode.Disposable.from(
      this.server.onDidChangeClient(forgetAll),
      this.server.onDidChangeHighlights(forgetAll),
      vscode.extensions.onDidChange(forgetAll),
      vscode.workspace.onDidGrantWorkspaceTrust(forgetAll),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("derilex")) forgetAll();
      }),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.answers.delete(uri.toString())),
    );
  }

  /** The tokens of all the fences that a document has now. Its earlier fences are forgotten. */
  tokens(uri: string, fences: Fence[]): Promise<FenceTokens[]> {
    const old = this.answers.get(uri);
    const answers: Answers = { languages: old?.languages ?? new Map<string, Promise<boolean>>(), fences: new Map() };
    this.answers.set(uri, answers);
    return Promise.all(
      fences.map((fence) => {
        const key = keyOf(fence);
        const answer = answers.fences.get(key) ?? old?.fences.get(key) ?? this.ask(uri, fence, answers);
        answers.fences.set(key, answer);
        return answer;
      }),
    );
  }

  private async ask(uri: string, { language, text }: Fence, { languages }: Answers): Promise<FenceTokens> {
    const { client } = this.server;
    if (!client || !language) return null;
    // An untrusted workspace's grammars colour no fence: VS Code does not say which words it knows there.
    const from = vscode.workspace.isTrusted ? uri : isolatedUri(vscode.Uri.parse(uri));
    const highlight = (sent: string): Promise<protocol.Highlight | null> => {
      const request = client.sendRequest(protocol.highlight, { uri: from, language, text: sent.toWellFormed() });
      this.server.inBackground(request);
      return request.catch(() => null);
    };
    // The language is asked about first, so that no text is sent for a fence that is not ours.
    const wanted = languages.get(language) ?? highlight("").then((grammar) => grammar !== null && wants(grammar));
    languages.set(language, wanted);
    const answer = (await wanted) ? await highlight(text) : null;
    return answer && protocol.decodeTokens(client, answer.data);
  }
}
