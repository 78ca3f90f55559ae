// Finds fences with markdown-it, which VS Code's preview uses too.

import MarkdownIt, { type Token } from "markdown-it";
import type { Fence } from "./fences";

const blocksOnly = new MarkdownIt({ html: true }).disable("inline");

export function fenceOf({ info, content }: Pick<Token, "info" | "content">): Fence {
  return { language: /[^\s{,:?]*/.exec(info.trim())?.[0] ?? "", text: content };
}

/** `line` is where the fence's text starts. */
export function findFences(markdown: string): (Fence & { line: number })[] {
  if (!/```|~~~/.test(markdown)) return [];
  return blocksOnly
    .parse(markdown, {})
    .flatMap((token) => (token.type === "fence" && token.map ? [{ ...fenceOf(token), line: token.map[0] + 1 }] : []));
}
