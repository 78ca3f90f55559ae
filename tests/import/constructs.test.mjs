// Each construct of TextMate in a small grammar. Imported, it must colour a text as vscode-textmate
// does, with any kind of line break, and be clean under `derilex check`; or the import must warn.

import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import test from "node:test";

import { PLAIN, compare, derilex, kindsInDerilex, kindsInTextMate, loadTextMate } from "./kinds.mjs";
import { randomLines, randomRegex, seeded } from "./random.mjs";

const r = String.raw;
const named = (...names) => Object.fromEntries(names.map((name, at) => [at + 1, typeof name === "string" ? { name } : name]));
const keyword = (match) => ({ name: "keyword", match });
const groups = (match, ...names) => ({ match, captures: named(...names) });
const string = (begin, end, ...patterns) => ({ name: "string", begin, end, patterns });
const NUMBER = { name: "constant.numeric", match: "[0-9]+" };
const ESCAPE = { name: "constant.language", match: r`\\\n` };

// A name, a text, and the patterns or the whole grammar.
const CASES = [
  ["the first rule wins", "abc bc", [keyword("ab"), { name: "string", match: "[a-c]+" }]],
  ["the first alternative wins", "int <= x:a-b x:a", [keyword("in|int"), keyword("<(?:=|= x)"), keyword(r`:(?:a|a-b)\b`)]],
  ["an alternative that takes no text", "1, a-, b", [keyword(r`[0-9-](\b|,)`)]],
  ["word boundaries", "if iffy a-b- x_if defined? defined?x", [keyword(r`\b(if|defined\?)\b`), { name: "string", match: r`\ba[\w-]*\b` }]],
  ["an optional part with a guard", "1px 2pxx 3% 4", [{ ...groups(r`\d+(?:(%)|(px)\b)?`, "keyword", "keyword"), name: "constant.numeric" }]],
  ["a leading look-ahead", "unless unlessx foo otherwise", [keyword(r`\b(?!(?:unless|otherwise|whenever|until|forever)\b)[a-z]+`)]],
  ["look-arounds in the middle", "a.b a..b 1.5x 1.x", [groups(r`(\w+)\.(?!\.|x)(\w*)(?<!x)`, "keyword", "string")]],
  ["nested look-arounds", "f(x) f((x f (", [keyword(r`\w(?=\s*\((?!\())`)]],
  ["lazy repetition", `/* a **/ b */ "c" d "e"`, [keyword(r`/\*.*?\*/`), { name: "string", match: `".*?"` }]],
  ["a lazy repetition up to a look-ahead", "of a is of +b is c is", [groups(r`of\s+(?:([a-z]+)|(.+?))(?=\s*is)\b`, "keyword", "string")]],
  ["a lazy repetition up to a word", "from basis as b as", [keyword(r`\bfrom\b.*?\bas\b`)]],
  ["a word that is none of a list", "a Int a Into a In", [groups(r`a ((?!(?:Int|Float)\b)\b\w+)?(Int|Float)?`, "keyword", "string")]],
  ["optional groups that can end the line", "a,b\nc", [groups(r`([^,]+(?:,|$))?([^,]+(?:,|$))?([^,]+(?:,|$))`, "keyword", "string", "comment")]],
  ["a long look-ahead beside a short one", " a(b).\n a(b)", [
    keyword(r`^\s+(?=.*\.$)(?=${r`(?:\w+(?:\((?:[^()']|(?<!\\)\\'|'[^']*')*\))*(?::\s+|(?<=\))))*`.repeat(2)}\.$)(?:\w(?:[-:\w]+\w|\w*)|#\w+)`),
  ]],
  ["copies of a group that never capture", "async get a  get b", [groups(r`(?:\b(async)\s+)?(?:\b(get)\s+)?(?:(\*)\s*)?(?:\s*\b(a|b))`, "keyword", "string", "comment", "variable")]],
  ["a match of the empty string", "1ab 2\n3", [NUMBER, keyword("[a-z]*")]],
  ["regions that end with the line", "1 # a\n2 % b\n3 ! c\n4", [
    string("#", "$"), { begin: "%", end: r`\n`, contentName: "comment" }, { begin: "!", end: "$", beginCaptures: { 0: { name: "keyword" } } }, NUMBER,
  ]],
  ["regions with the same inside", "(1) 2 <3) 4 [5] 6", [string(r`\(`, r`\)`, NUMBER), string("<", r`\)`, NUMBER), string(r`\[`, "]", NUMBER)]],
  ["possessive repetition", "abc( abc", [keyword(r`\b\w++(?!\()`)]],
  ["an escape before the last quote", r`"a\\" + "b"`, [{ name: "string", match: r`"(\\.|[^"])*"` }]],
  ["a back-reference", `"a'b" 'c" d`, [{ name: "string", match: r`(["'])[^ ]*?\1` }]],
  ["classes", "é1 ]-a +,- AbC", [keyword("[[:alpha:]&&[^a-zA-Z]]"), { name: "string", match: r`[]\h]|[+--]` }]],
  ["escapes of letters that mean nothing", "p q", [keyword(r`[\p\d]|\q`)]],
  ["flags", "SELECT Select aB Ab c", [keyword("(?x) (?i: sel ect ) # a comment (\n"), keyword("a(?i)b|c")]],
  ["a class stops at the line break", "a\nb \"c\nd\"", [keyword(r`a\s*b`), { name: "string", match: `"[^"]*` }]],
  ["a line break is white space", "def\ndefx def y", [keyword(r`def\s+`)]],
  ["a continued line", "#a \\\n1\n2", [string("#", r`\n`, ESCAPE), NUMBER]],
  ["an end after the line break", "#a \\\n1\n%b \\\n2\n3", [string("#", "$", ESCAPE), string("%", r`(?<!\\\n)$`, ESCAPE), NUMBER]],
  ["an end that is last", "'a''b' 1", [{ ...string("'", "'", keyword("''")), applyEndPatternLast: 1 }, NUMBER]],
  ["an end with a back-reference", "<<A\nB\nA\n1 [==[ ]] ]==] 2", [string(r`<<(\w+)`, r`^\1$`), string(r`\[(=*)\[`, r`]\1]`), NUMBER]],
  ["anchors", "#!a\n#!a (ab a)", [keyword(r`\A#!.*`), string(r`\(`, r`\)`, keyword(r`\Ga`))]],
  ["a wrapper around comments", "  # a\n1 # b", [{ begin: r`(^[ \t]+)?(?=#)`, end: r`(?!\G)`, patterns: [string("#", r`\n`)] }, NUMBER]],
  ["contentName and punctuation", `"a{1 b}c"`, [{
    ...string('"', '"', { begin: r`\{`, end: "}", contentName: "meta.embedded", patterns: [NUMBER] }),
    captures: { 0: { name: "punctuation.definition.string" } },
  }]],
  ["a capture with patterns", "f(1, a) 2", [groups(r`(f)\((.*)\)`, "keyword", { name: "string", patterns: [NUMBER] })]],
  ["while", "| 1 /* a\n|\nb */ 2", [{ name: "string", begin: r`^(?=\|)\|`, while: r`^(?=\|)`, patterns: [NUMBER, { name: "comment", begin: r`/\*`, end: r`\*/` }] }]],
  ["while with a prefix", "> a 1\n> b\nc 2", [{ name: "comment", begin: r`(^|\G)(>)`, while: r`(^|\G)(>)`, captures: named({}, "keyword"), patterns: [NUMBER] }]],
  ["includes", "(1 (a) b) a", {
    patterns: [{ include: "#list" }, string("a", "b", { include: "#missing" })],
    repository: { list: string(r`\(`, r`\)`, { include: "#number" }, { include: "$self" }), number: NUMBER },
  }],
  ["injections", `1 "2 %" # %`, {
    patterns: [string('"', '"'), { name: "comment", begin: "#", end: "$" }],
    injections: { "L:source.case - comment": { patterns: [keyword("%")] } },
  }],
  ["an injection with a rule that is left out", "<%>", {
    patterns: [NUMBER],
    injections: { "source.case": { patterns: [string("<", ">", { include: "source.missing" }), keyword("%")] } },
  }],
];

const frontMatter = (begin, inner) => [{
  begin, end: r`(^|\G)---`, captures: { 0: { name: "comment" } },
  patterns: [{ begin: r`(?<=\n)`, contentName: "string", patterns: [NUMBER, string("<", ">")], ...inner }],
}, NUMBER];
const FRONT_MATTERS = "---\na 1\n<2\n---\nb 3\n---\n---\n4";

// These must also import without a warning.
const EXACT_CASES = [
  ["an end that ignores case", "<ab xAB AB d\n<É é 1", [string(r`<(\w+)`, r`(?i)\b\1`), NUMBER]],
  ["an end that ignores case in part", "<ab AB-AB AB-ab 1", [string(r`<(\w+)`, r`(?i:\1)-\1`), NUMBER]],
  ["a while that ignores case", "<ab\nx\nAB\n1", [{ name: "string", begin: r`<(\w+)`, while: r`(?i)^(?!\1$)` }, NUMBER]],
  ["a back-reference that ignores case", "aA Aa bB Bb", [keyword(r`(?i)(a)\1`), keyword(r`(b)(?i)\1`)]],
  ["a while that begins after a line break", FRONT_MATTERS, frontMatter(r`^---\s*$`, { while: "^(?!---)" })],
  ["the same after a begin that takes the break", FRONT_MATTERS, frontMatter(r`^---\n`, { while: "^(?!---)" })],
  ["a region that begins after a line break", FRONT_MATTERS, frontMatter("^---$", { end: "(?=^---)" })],
  ["a begin that looks behind the line break", "a\n1 x\n2; 3", [string(r`(?<=x\n)`, ";"), NUMBER]],
  ["the anchor after a begin that takes the break", "<\naa\naa> a", [string(r`<\n`, ">", keyword(r`\Ga`))]],
  ["the anchor after a begin that may take it", "<\naa\naa> < aa\na>", [string(r`<\s*`, ">", keyword(r`\Ga`))]],
  ["the anchor at the top", "ab<aab>", [keyword(r`\Ga`), keyword(r`(?!\G)b`), string("<", ">", { include: "$self" })]],
  ["the anchor in a capture", "=ab", [groups("=(.*)", { patterns: [keyword(r`\Ga|b`)] })]],
  ["the anchor after an empty while", "<aa\naa\n-a", [{ name: "string", begin: "<", while: "^(?!-)", patterns: [keyword(r`\Ga`)] }]],
  ["the anchor in a while", "<a\nb 1", [{ name: "string", begin: "<", while: r`\G` }, NUMBER]],
  ["a while that matches further on", "<1\n2 ; 3\n4", [{ name: "string", begin: "<", while: ";", patterns: [NUMBER] }]],
  ["a begin at a line break that is taken", "a\nb; 1\n2;", [keyword(r`a\s*`), string(r`\n`, ";"), NUMBER]],
  ["a region that ends as it begins", "1a2\n3;4", [string("(?=a)", "(?<=1)|;", NUMBER), NUMBER]],
  ["bytes of UTF-8", "é Ã© ö € à ð", [keyword(r`\xC3\xA9|\303\266|\xE2\x82\xAC|[\xC3\xA0-\xC3\xA5]`)]],
  ["codes of characters", "A BC é D\tx 8 ü", [keyword(r`\o{101}|\x{42 43}|\M-i|[\o{104}]\11x|\70|[\x{FC}-\x{7FFFFFFF}]`)]],
  ["letters that only look like escapes", "g k y a{start}", [keyword(r`\g|\k|[\y]|a\b{start}`)]],
  ["spaces between quantifiers", "aaa b{1,2} bb", [keyword("(?x) a+ +a (?#\\)) | b{1, 2}")]],
  ["nested classes", "a A b c", [keyword("(?i)[^[^a]]|[b&&]|c")]],
  ["any line break", "a\u2028 a", [keyword(r`a\R`)]],
  ["an empty alternative that comes first", "xa yab yb", [keyword("x(|a)"), keyword("y(|a)b")]],
  ["an alternative that can be empty", "a b a\na", [keyword("a?|b")]],
  ["alternatives in an atomic group", "ac abc", [keyword("(?>a|ab)c")]],
  ["an absent operator", "/* a */ b */", [keyword(r`/\*(?~\*/)\*/`)]],
  ["a group in a scope that cannot change its colour", "if 1", [{ name: "keyword.$1", match: "(if|do)" }, { name: "constant.numeric.$0", match: "[0-9]" }]],
];

// A part of the warning, and a text on which the import does differ.
const WARNED_CASES = [
  ["does not choose its colour", "string", [{ name: "$1.x", match: "(string|comment)" }]],
  ["does not choose its colour", "NUMERIC", [groups("(NUMERIC)", "constant.${1:/downcase}")]],
  ["a cluster is a character with its marks", "\u1100\u1161", [keyword(r`^\X`)]],
  ["no character of UTF-8", "é", [keyword(r`[\x80-\xFF]`)]],
  ["whose other case has several", "SS", [keyword("(?i)ß")]],
  ["are themselves in a class", "aG", [keyword(r`[\G]`)]],
  ["pastes its text", "<ab abb", [{ begin: r`<(\w+)`, end: r`\1+`, endCaptures: { 0: { name: "keyword" } } }]],
  ["a back-reference matches", "ab", [keyword(r`(a)?\1b`)]],
  ["a back-reference matches", "aabb", [keyword(r`^(?:([ab])\1)+$`)]],
  ["calls its group", "a-a", [groups(r`(a)-\g<1>`, "string")]],
  ["a repetition gives way", "a-b", [keyword(r`a?(?:a-b)?\b`)]],
  ["a repetition gives way", "xab", [keyword("x(?:a|ab)+")]],
  ["cannot look behind its start", "ab", [groups("(b)", { patterns: [keyword(r`\bb`)] })]],
  ["cannot look behind its start", "=ab", [groups("=(ab)", { patterns: [keyword("(?<==a)b")] })]],
  ["take its end for that of a line", "ab", [groups("(a)b", { patterns: [keyword(r`a(?=\s)`)] })]],
  ["take its end for that of a line", "ab", [groups("(a)b", { patterns: [keyword(r`a\z`)] })]],
  ["this region cannot look behind", "<a", [{ begin: "<", while: "^(?!;)", patterns: [keyword("^a"), string("'", "'")] }]],
  ["does not hold after this `while`", "<'\na", [{ begin: "<", while: "^(?!;)", patterns: [string("'", "'", keyword(r`\Ga`))] }]],
  ["keeps the region's colour", "<a", [string("<", ">", keyword("b*"))]],
  ["not tried after a line break", "a\nb", [keyword(r`a\n`), string(r`\n`, ";"), { name: "comment", begin: r`(?<=\n)`, end: ";" }]],
];

/** Imports the rules, and finds the lines of `text` that differ with each kind of line break. */
async function imported(t, text, rules) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "derilex-import-"));
  t.after(() => fs.rmSync(folder, { recursive: true }));
  const write = (file, content) => (fs.writeFileSync(path.join(folder, file), content), path.join(folder, file));
  const source = { scopeName: "source.case", ...(Array.isArray(rules) ? { patterns: rules } : rules) };
  const { status, stdout, stderr } = derilex("import", write("case.json", JSON.stringify(source)));
  assert.equal(status, 0, stderr);
  const dlx = write("case.dlx", stdout);
  const expected = kindsInTextMate(await loadTextMate(source.scopeName, () => source), text);
  const files = ["\n", "\r\n", "\r"].map((lineBreak, at) => write(`${at}.txt`, text.replaceAll("\n", lineBreak)));
  const differences = kindsInDerilex(dlx, files).map((actual) => compare(text, expected, actual).lines.join("\n"));
  return { dlx, expected, differences, warnings: stderr, shown: `${differences.join("\n")}\n${stdout}` };
}

for (const row of [...CASES, ...EXACT_CASES]) {
  const [name, text, rules] = row;
  test(name, async (t) => {
    const { dlx, expected, differences, warnings, shown } = await imported(t, text, rules);
    assert.notEqual(expected.replaceAll(PLAIN, ""), "");
    assert.deepEqual(differences, ["", "", ""], shown);
    if (EXACT_CASES.includes(row)) assert.equal(warnings, "");
    const checked = derilex("check", dlx, "--deny-warnings");
    assert.equal(checked.status, 0, checked.stdout + checked.stderr);
  });
}

for (const [message, text, rules] of WARNED_CASES) {
  test(`a warning on ${JSON.stringify(text)}: ${message}`, async (t) => {
    const { differences, warnings, shown } = await imported(t, text, rules);
    assert.notEqual(differences[0], "", shown);
    assert.ok(warnings.includes(message), warnings);
  });
}

test("a random regex agrees unless there is a warning", async (t) => {
  const random = seeded(1);
  let exact = 0;
  for (let count = 0; count < 120; count++) {
    const match = randomRegex(random, 4);
    const { differences, warnings, shown } = await imported(t, randomLines(random), [{ ...groups(match, "string"), name: "keyword" }]);
    if (!warnings) assert.deepEqual(differences, ["", "", ""], `${match}\n${shown}`);
    exact += Number(!warnings);
  }
  assert.ok(exact > 90, `only ${exact} had no warning`);
});
