// Markdown's headings, fences, code, and emphasis of each kind. markdown-it gives only the lines
// of a block, so three of its inline rules are wrapped to note where in the block they matched.
const MarkdownIt = require("markdown-it");

/** @typedef {import("./main.cjs").Span} Span */

const FRONT_MATTER = /^(---|\+\+\+)[ \t]*\r?\n\S[^]*?\n(\1|\.\.\.)[ \t]*$/m;
const PREFIX = /^([ \t>]|([-+*]|\d+[.)])[ \t])*/;
/** @type {Record<string, string>} */
const PAIRS = { strong: "strong", em: "emphasis", s: "strikethrough" };

const parser = new MarkdownIt({ html: true });
for (const name of ["backticks", "emphasis", "strikethrough"]) {
  const { ruler } = parser.inline;
  const rule = ruler.__rules__.find((one) => one.name === name).fn;
  ruler.at(name, (state, silent) => {
    const [start, count] = [state.pos, state.tokens.length + Number(Boolean(state.pending))];
    if (!rule(state, silent)) return false;
    const made = state.tokens.slice(count);
    const width = (state.pos - start) / made.length;
    for (const [index, token] of made.entries()) {
      token.meta = [start + index * width, start + (index + 1) * width];
    }
    return true;
  });
}

/**
 * Where each character of an inline token's content stands in the text.
 * @param {string} content
 * @param {string} text
 * @param {number} from
 * @returns {number[]}
 */
function places(content, text, from) {
  // The content is the source less its prefixes, indentation and the backslash of a table's `\|`.
  return content.split("").map((character) => {
    if (/\s/.test(character)) return from;
    from = text.indexOf(character, from) + 1;
    return from - 1;
  });
}

/**
 * @param {import("markdown-it").Token[]} tokens
 * @param {number[]} at
 * @returns {Generator<Span>}
 */
function* inlineSpans(tokens, at) {
  const open = [];
  for (const { type, tag, nesting, meta } of tokens) {
    // A strong mark's token is the inner one of its two characters.
    const outer = Number(tag === "strong");
    if (type === "code_inline") yield ["code", at[meta[0]], at[meta[1] - 1] + 1];
    else if (tag in PAIRS && nesting > 0) open.push(at[meta[0] - outer]);
    else if (tag in PAIRS) yield [PAIRS[tag], open.pop(), at[meta[1] - 1 + outer] + 1];
  }
}

/**
 * @param {string} source
 * @returns {Span[]}
 */
module.exports = (source) => {
  const front = FRONT_MATTER.exec(source);
  const length = front?.index === 0 ? front[0].length : 0;
  const text = source.slice(0, length).replace(/./g, " ") + source.slice(length);
  const lines = [0, ...[...text.matchAll(/\r\n?|\n/g)].map((end) => end.index + end[0].length)];
  const lineStart = (/** @type {number} */ line) => lines[line] ?? text.length;
  /** @type {(line: number) => number} past the marks of the quotes and items around it */
  const contentStart = (line) =>
    lineStart(line) + PREFIX.exec(text.slice(lineStart(line), lineStart(line + 1)))[0].length;

  /** @type {Span[]} */
  const found = [];
  let cursor = 0;
  const tokens = parser.parse(text, {});
  for (const [index, { type, map, markup, content, children }] of tokens.entries()) {
    if (type === "heading_open") {
      const last = markup.startsWith("#") ? map[1] : map[1] - 1;
      found.push(["heading", contentStart(map[0]), lineStart(last)]);
    } else if (type === "fence") {
      found.push(["fence", contentStart(map[0]), lineStart(map[1])]);
    } else if (type === "code_block") {
      found.push(["code", lineStart(map[0]), lineStart(map[1])]);
    } else if (type === "tr_open") {
      cursor = contentStart(map[0]);
    } else if (type === "inline" && tokens[index - 1].type !== "heading_open") {
      const isCell = tokens[index - 1].type !== "paragraph_open";
      const at = places(content, text, isCell ? cursor : contentStart(map[0]));
      cursor = (at.at(-1) ?? cursor - 1) + 1;
      found.push(...inlineSpans(children, at));
    }
  }
  return found;
};
