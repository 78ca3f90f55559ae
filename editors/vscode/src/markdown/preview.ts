// Colours fences in the Markdown preview. markdown-it cannot wait for the server, so a fence is
// rendered with the tokens at hand, and the preview is refreshed if others then arrive.

import { isDeepStrictEqual } from "node:util";
import type { MarkdownIt } from "markdown-it";
import * as vscode from "vscode";
import { debounce } from "../debounce";
import type * as protocol from "../protocol";
import { type Fence, type Fences, type FenceTokens, keyOf } from "./fences";
import { fenceOf, findFences } from "./parse";

/** The token types of each highlight.js class, since those are what the preview and its themes colour. */
const TYPES_OF_CLASS = {
  addition: ["inserted"],
  attr: ["property", "attribute"],
  comment: ["comment"],
  deletion: ["deleted", "invalid"],
  emphasis: ["emphasis"],
  keyword: ["keyword", "modifier"],
  link: ["link"],
  literal: ["constant", "enumMember"],
  meta: ["decorator", "macro"],
  name: ["tag"],
  number: ["number"],
  regexp: ["regexp"],
  section: ["heading"],
  string: ["string"],
  strong: ["strong"],
  symbol: ["escape", "label"],
  title: ["function", "method", "event"],
  type: ["namespace", "type", "class", "enum", "interface", "struct", "typeParameter"],
};
const CLASS_OF_TYPE = new Map(
  Object.entries(TYPES_OF_CLASS).flatMap(([name, types]) => types.map((type) => [type, `hljs-${name}`])),
);

function toHtml(text: string, tokens: protocol.Token[], escape: (text: string) => string): string {
  const lineStarts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
  let html = "";
  let done = 0;
  for (const { line, start, end, type } of tokens) {
    const className = CLASS_OF_TYPE.get(type);
    if (!className && type !== "strikethrough") continue;
    const lineStart = lineStarts[line] ?? text.length;
    const inner = escape(text.slice(lineStart + start, lineStart + end));
    html += escape(text.slice(done, lineStart + start));
    html += className ? `<span class="${className}">${inner}</span>` : `<s>${inner}</s>`;
    done = lineStart + end;
  }
  return html + escape(text.slice(done));
}

interface Previewed {
  /** The fences of the last rendering, with the tokens that each had in it. */
  rendered: Map<string, { fence: Fence; tokens: FenceTokens }>;
  /** The tokens for the next one. */
  atHand: Map<string, FenceTokens>;
}

export class Preview {
  /** By the document's URI. */
  private readonly documents = new Map<string, Previewed>();
  private readonly refresh = debounce(150, () => void vscode.commands.executeCommand("markdown.preview.refresh"));

  constructor(private readonly fences: Fences) {}

  watch(): vscode.Disposable {
    return vscode.Disposable.from(
      this.fences.onDidChange(() => {
        for (const [uri, previewed] of this.documents) void this.check(uri, previewed);
      }),
      // The preview renders a moment after an edit. Tokens that are at hand by then save a refresh.
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        const uri = document.uri.toString();
        const previewed = this.documents.get(uri);
        if (previewed) void this.fetch(uri, previewed, findFences(document.getText()));
      }),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.documents.delete(uri.toString())),
    );
  }

  extend(markdownIt: MarkdownIt): MarkdownIt {
    const { renderer, utils } = markdownIt;
    const render = renderer.render.bind(renderer);
    renderer.render = (tokens, options, env) => {
      const uri = (env as { currentDocument?: vscode.Uri } | undefined)?.currentDocument?.toString();
      const fences = tokens.filter(({ type }) => type === "fence").map(fenceOf);
      // Markdown that is in no document cannot be refreshed.
      if (uri === undefined || fences.length === 0) return render(tokens, options, env);
      const { rendered } = this.willRender(uri, fences);
      const highlight = (text: string, info: string, attributes: string): string => {
        const found = rendered.get(keyOf(fenceOf({ info, content: text })))?.tokens;
        return found ? toHtml(text, found, utils.escapeHtml) : (options.highlight?.(text, info, attributes) ?? "");
      };
      return render(tokens, { ...options, highlight }, env);
    };
    return markdownIt;
  }

  private willRender(uri: string, fences: Fence[]): Previewed {
    const previewed: Previewed = this.documents.get(uri) ?? { rendered: new Map(), atHand: new Map() };
    this.documents.set(uri, previewed);
    previewed.rendered = new Map(
      fences.map((fence) => [keyOf(fence), { fence, tokens: previewed.atHand.get(keyOf(fence)) ?? null }]),
    );
    void this.check(uri, previewed);
    return previewed;
  }

  /** Refreshes the preview unless its fences have the right tokens. */
  private async check(uri: string, previewed: Previewed): Promise<void> {
    const { rendered } = previewed;
    const shown = [...rendered.values()];
    const answers = await this.fetch(uri, previewed, shown.map(({ fence }) => fence));
    if (rendered === previewed.rendered && !isDeepStrictEqual(answers, shown.map(({ tokens }) => tokens))) this.refresh();
  }

  private async fetch(uri: string, previewed: Previewed, fences: Fence[]): Promise<FenceTokens[]> {
    const answers = await this.fences.tokens(uri, fences);
    previewed.atHand = new Map(fences.map((fence, index) => [keyOf(fence), answers[index] ?? null]));
    return answers;
  }
}
