// The coarse kind of each character of a text, as vscode-textmate and as derilex colour it. A kind
// is a letter, and an answer is a string with one for each UTF-16 unit of the text's lines.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

export const PLAIN = "-";

// The innermost scope that starts with one of these decides, by the longest of them.
const KIND_OF_SCOPE = byWord({
  c: "comment",
  s: "string constant.character markup.raw markup.inline.raw",
  n: "constant.numeric",
  u: "constant support.constant",
  k: "keyword storage entity.name.tag markup.heading entity.name.section",
  f: "entity.name.function support.function",
  t: "entity.name entity.other.inherited-class support.type support.class",
  v: "variable support.variable entity.name.variable entity.other.attribute-name support.type.property-name",
  [PLAIN]: "keyword.operator invalid meta.embedded meta.template.expression",
});

const KIND_OF_TYPE = byWord({
  c: "comment",
  s: "string regexp escape",
  n: "number",
  u: "constant enumMember",
  k: "keyword modifier tag heading",
  f: "function method macro decorator",
  t: "type class enum interface struct typeParameter namespace label",
  v: "variable parameter property attribute event",
});

/** @param {Record<string, string>} table */
function byWord(table) {
  return new Map(Object.entries(table).flatMap(([kind, words]) => words.split(" ").map((word) => [word, kind])));
}

/** @param {string} text */
export const linesOf = (text) => text.split(/\r\n?|\n/);

/** @param {string[]} scopes The outermost first. */
function kindOfScopes(scopes) {
  for (let scope of scopes.toReversed()) {
    while (scope && !KIND_OF_SCOPE.has(scope)) scope = scope.slice(0, Math.max(0, scope.lastIndexOf(".")));
    if (scope) return KIND_OF_SCOPE.get(scope);
  }
  return PLAIN;
}

/** @type {Promise<void> | undefined} */
let loading;

/**
 * A grammar in vscode-textmate.
 * @param {string} scope
 * @param {(scope: string) => object | undefined} find Gives the grammar with a scope name.
 */
export async function loadTextMate(scope, find) {
  await (loading ??= oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))));
  const loadGrammar = async (/** @type {string} */ wanted) => find(wanted);
  return new textmate.Registry({ onigLib: Promise.resolve(oniguruma), loadGrammar }).loadGrammar(scope);
}

/** @param {import("vscode-textmate").IGrammar} grammar @param {string} text */
export function kindsInTextMate(grammar, text) {
  let stack = textmate.INITIAL;
  const kinds = linesOf(text).map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    stack = ruleStack;
    return tokens.map((it) => kindOfScopes(it.scopes).repeat(line.slice(it.startIndex, it.endIndex).length)).join("");
  });
  return kinds.join("");
}

/** @param {string[]} args */
export function derilex(...args) {
  const result = spawnSync(process.env.DERILEX ?? "derilex", args, { encoding: "utf8", maxBuffer: 1 << 30 });
  if (result.error) throw result.error;
  return result;
}

/**
 * One answer for each file. Throws if the grammar does not load, or puts a squiggle on a file.
 * @param {string} grammar @param {string[]} files
 */
export function kindsInDerilex(grammar, files) {
  const { stdout, stderr, status } = derilex("highlight", "-g", grammar, "--format", "html", "--fragment", ...files);
  if (status !== 0 || stderr) throw new Error(stderr.slice(0, 600));
  return [...stdout.matchAll(/<code>(.*?)<\/code>/gs)].map(([, html]) => {
    const spans = html.matchAll(/<span class="dlx-(\w+)[^>]*>([^<]*)<\/span>|[^<]+/g);
    const kinds = [...spans].map(([whole, type, inside]) => {
      const text = (inside ?? whole).replace(/&#?\w+;/g, "&").replace(/[\r\n]/g, "");
      return (KIND_OF_TYPE.get(type) ?? PLAIN).repeat(text.length);
    });
    return kinds.join("");
  });
}

/**
 * How many characters are not blank, how many of those differ, and the lines in which they do.
 * @param {string} text @param {string} expected @param {string} actual
 */
export function compare(text, expected, actual) {
  if (expected.length !== actual.length) throw new Error(`${actual.length} kinds for ${expected.length} characters`);
  const result = { total: 0, wrong: 0, lines: /** @type {string[]} */ ([]) };
  let start = 0;
  for (const [index, line] of linesOf(text).entries()) {
    const places = [...line.matchAll(/\S/g)].map((found) => start + found.index);
    const wrong = places.filter((at) => expected[at] !== actual[at]).length;
    const [ours, theirs] = [actual, expected].map((kinds) => kinds.slice(start, start + line.length));
    if (wrong) result.lines.push(`${String(index + 1).padStart(8)} ${line.replaceAll("\t", " ")}\nTextMate ${theirs}\n derilex ${ours}`);
    result.total += places.length;
    result.wrong += wrong;
    start += line.length;
  }
  return result;
}
