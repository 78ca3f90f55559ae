import type { Highlighter } from "./highlighter.js";

type Highlight = (text: string, language: string, attributes: string) => string;

/** The part of markdown-it that the plugin uses. */
interface MarkdownIt {
  options: { highlight?: Highlight | null | undefined };
}

/** VitePress compiles the HTML as a Vue template, which would run the code in `{{ … }}`. */
function withoutTemplates(html: string): string {
  return html.replaceAll(/\{(?=\{)/g, "&#123;");
}

/**
 * Colours fenced code: `markdownIt.use(derilex, highlighter)`. A fence whose language has no grammar
 * is left to the `highlight` option that was set before, or else stays plain.
 */
export default function derilex(markdownIt: MarkdownIt, highlighter: Highlighter): void {
  if (typeof (highlighter as Partial<Highlighter> | undefined)?.html !== "function") {
    throw new TypeError("derilex's markdown-it plugin needs a highlighter: use(plugin, await load())");
  }
  const fallback = markdownIt.options.highlight;
  markdownIt.options.highlight = (text, language, attributes) =>
    highlighter.find(language) === undefined
      ? (fallback?.(text, language, attributes) ?? "")
      : withoutTemplates(highlighter.html(text, language)).trimEnd();
}
