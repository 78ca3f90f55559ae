// The small module, against the command line.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import markdownIt from "markdown-it";
import { BUILT, derilex, folderWith, importBuilt, inCodeUnits, jsonLines, read, ROOT } from "./support.mjs";

const { load, DerilexError } = await importBuilt("index.js");
const { default: plugin } = await importBuilt("markdown-it.js");
const highlighter = await load();

const SAMPLES = path.join(ROOT, "grammars/samples");
const samples = fs.readdirSync(SAMPLES).sort().map((file) => ({ file, text: read(SAMPLES, file), language: file.split(".")[1] }));
const AWKWARD = '{"é😀\\n<b>&": [1,\r\n"\u202e\x1b[1m\0"]\r @😀 "open';

const projectWith = (grammars) => folderWith(Object.fromEntries(Object.entries(grammars).map(([name, text]) => [`.derilex/${name}.dlx`, text])));

function assertAsCommandLine(ours, text, language, options) {
  const run = (...args) => derilex([...args, "-g", language, "-"], { input: text, ...options }).stdout;
  assert.equal(ours.html(text, language), run("highlight", "--fragment"));
  const tokens = jsonLines(run("lex", "--format", "json")).map((token) => inCodeUnits(text, token));
  assert.deepEqual(ours.tokens(text, language), tokens);
}

test("every bundled grammar gives the command line's HTML and tokens", () => {
  const run = (...args) => derilex([...args, ...samples.map(({ file }) => file)], { cwd: SAMPLES }).stdout;
  const fragments = run("highlight", "--fragment").replace(/ data-file="[^"]*"/g, "").split(/(?=<pre )/);
  const tokens = Map.groupBy(jsonLines(run("lex", "--format", "json")), ({ file }) => file);
  samples.forEach(({ file, text, language }, index) => {
    assert.equal(highlighter.html(text, language), fragments[index], file);
    const ours = highlighter.tokens(text, language).map((token) => ({ ...token, file }));
    assert.deepEqual(ours, tokens.get(file).map((token) => inCodeUnits(text, token)));
  });
  assert.deepEqual(new Set(samples.map(({ language }) => highlighter.find(language))), new Set(highlighter.languages()));
});

test("so do markup, control characters, line breaks, astral characters and an empty text", () => {
  for (const text of [AWKWARD, ""]) assertAsCommandLine(highlighter, text, "json");
});

test("a byte-order mark and a lone surrogate leave offsets right", () => {
  assert.equal(highlighter.html("\ufeff1", "json"), derilex(["highlight", "--fragment", "-g", "json", "-"], { input: "\ufeff1" }).stdout);
  const ranges = (text) => highlighter.tokens(text, "json").map(({ start, end }) => [start, end]);
  assert.deepEqual(ranges("\ufeff1 "), [[1, 2], [2, 3]]);
  assert.deepEqual(ranges("1\ud800 "), [[0, 1], [1, 2], [2, 3]]);
});

test("a document passes over a byte-order mark too, as edits add and remove one", async () => {
  const ours = await load();
  ours.add("toy", 'heading = ^ "#"\nnumber = "1"');
  let text = "\ufeff#1@";
  const document = ours.open(text, "toy");
  const edits = [[0, 0, ""], [1, 1, "#"], [0, 0, "1"], [0, 1, ""], [0, 1, ""], [0, 0, "\ufeff"], [1, 1, "\ufeff"], [0, 1, ""], [0, 3, "\ufeff😀"], [1, 3, "#"]];
  for (const [start, end, inserted] of edits) {
    document.edit(start, end, inserted);
    text = text.slice(0, start) + inserted + text.slice(end);
    assert.equal(document.text(), text);
    const ranges = (all) => all.map((one) => [one.start, one.end]);
    const { true: matched, false: unmatched } = Object.groupBy(ours.tokens(text, "toy"), ({ label }) => label !== null);
    assert.deepEqual([ranges(document.spans()), ranges(document.diagnostics())], [ranges(matched), ranges(unmatched)], text);
  }
});

test("Unicode's tables survive their packing", async () => {
  const classes = ["\\p{Greek}", "\\p{Han}", "(?i)\\p{Lu}", "\\p{Emoji}", "\\p{Age=6.0}", "\\w"];
  const grammar = classes.map((regex, index) => `string.n${index} = /${regex}+/\n`).join("");
  const text = Array.from({ length: 1500 }, (_, index) => String.fromCodePoint(0xa0 + 89 * index)).filter((one) => one.isWellFormed()).join("");
  const ours = await load({ wasm: fs.readFileSync(path.join(BUILT, "package/highlighter.wasm")) });
  ours.add("classes", grammar);
  assertAsCommandLine(ours, text, "classes", { cwd: projectWith({ classes: grammar }) });
});

test("the stylesheet is the command line's", () => {
  const css = derilex(["highlight", "--css"]).stdout;
  assert.deepEqual([highlighter.stylesheet(), read(BUILT, "package/style.css")], [css, css]);
});

test("a language is a name, an id or an extension, in any case", () => {
  const listed = jsonLines(derilex(["grammars", "--format", "json"]).stdout);
  assert.deepEqual(highlighter.languages(), listed.map(({ name }) => name));
  for (const { name, languages } of listed) {
    for (const id of languages) assert.equal(highlighter.find(id.toUpperCase()), name);
  }
  const found = ["pyi", "hpp.in", "containerfile", "klingon", "*", ""].map((tag) => highlighter.find(tag));
  assert.deepEqual(found, ["python", "cpp", "dockerfile", undefined, undefined, undefined]);
});

test("added grammars are a project's: they use each other, go first, and are guests", async () => {
  const grammars = {
    json: 'files "*.{j,k}5"\nuse json\ncomment = "#" /.*/\ninclude json\n',
    list: 'language items\nuse json\nkeyword = "list"\ninclude json\n',
  };
  const cwd = projectWith(grammars);
  const ours = await load();
  for (const entry of Object.entries(grammars)) ours.add(...entry);
  assertAsCommandLine(ours, "list 1 # one", "list", { cwd });
  assertAsCommandLine(ours, "```k5\n1 # one\n```\n```ITEMS\nlist\n```\n```jsonc\n1 # one\n```\n", "md", { cwd });

  const document = ours.open("# 1", "list");
  ours.add("json", 'number = "#"');
  assert.equal(ours.tokens("# 1", "list")[0].label, "number");
  assert.equal(document.spans()[0].type, "comment");
});

test("`use` takes a file's name before another grammar's extension", async () => {
  const grammars = { a: 'files "*.b"\nstring = "x"', b: 'language other\nnumber = "x"', c: "use b\ninclude b" };
  const ours = await load();
  for (const entry of Object.entries(grammars)) ours.add(...entry);
  assert.equal(ours.tokens("x", "c")[0].label, "number");
  assertAsCommandLine(ours, "x", "c", { cwd: projectWith(grammars) });
});

test("bad input is an error that names it, and changes nothing", async () => {
  const ours = await load();
  ours.add("toy", "number = /[0-9]+/");
  assert.throws(() => ours.add("toy", '# 😀\nstring = "😀" digit'), (error) => {
    assert.ok(error instanceof DerilexError);
    assert.match(error.message, /^toy:2:14: .*`digit`/);
    assert.deepEqual(error.diagnostics.map(({ start, end, code }) => [start, end, code]), [[19, 24, "unknown-name"]]);
    return true;
  });
  assert.throws(() => ours.html("1", "klingon"), { name: "DerilexError", message: 'no grammar is named "klingon"' });
  assert.throws(() => ours.html(undefined, "toy"), TypeError);
  assert.equal(ours.tokens("1", "toy")[0].label, "number");
});

test("past a limit, HTML keeps the text and tokens are refused", async () => {
  const [grammar, text] = ['_ = "(" -> push main', `${"(".repeat(100_005)}<`];
  const ours = await load();
  ours.add("deep", grammar);
  const cwd = folderWith({ "deep.dlx": grammar });
  assert.equal(ours.html(text, "deep"), derilex(["highlight", "--fragment", "-g", "deep.dlx", "-"], { input: text, cwd }).stdout);
  assert.throws(() => ours.tokens(text, "deep"), /text:1:100001: lexing stops here: the mode stack/);
});

/** The type of each code unit but line breaks: by the spans, and by the HTML. */
function typesBySpans(text, spans) {
  const types = Array(text.length).fill("");
  for (const { start, end, type } of spans) types.fill(type, start, end);
  return types.filter((_, offset) => !"\r\n".includes(text[offset]));
}

function typesByHtml(html) {
  const parts = html.replace(/<\/?(pre|code)[^>]*>|[\r\n]/g, "").matchAll(/<span class="dlx-(\w+)">([^<]*)<\/span>|([^<]+)/g);
  return [...parts].flatMap(([, type = "", inner, plain]) =>
    Array((inner ?? plain).replace(/&\w+;/g, "&").length).fill(type === "unmatched" ? "" : type));
}

test("after each of many edits, a document has the colours of its whole text", () => {
  const pieces = ["\r", "\n", "\r\n", "😀", "é", '"', "/*", "*/", "//", "fn f", " ", "1", "r#", "\\"];
  let seed = 1;
  const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
  let text = read(SAMPLES, "sample.rs").slice(0, 300).replaceAll("\n", "\r\n");
  const document = highlighter.open(text, "rust");
  let editsInCrlf = 0;
  for (let round = 0; round < 150; round++) {
    const characters = Array.from(text);
    const first = below(characters.length + 1);
    const [start, end] = [first, first + below(4)].map((count) => characters.slice(0, count).join("").length);
    const inserted = Array.from({ length: below(3) }, () => pieces[below(pieces.length)]).join("");
    editsInCrlf += [start, end].some((offset) => text.slice(offset - 1, offset + 1) === "\r\n");
    document.edit(start, end, inserted);
    text = text.slice(0, start) + inserted + text.slice(end);
    assert.equal(document.text(), text);
    const from = below(text.length);
    const to = from + below(40);
    const [part, all] = [document.spans(from, to), document.spans()];
    assert.deepEqual(part, all.filter((span) => span.start < to && from < span.end));
    assert.deepEqual(typesBySpans(text, all), typesByHtml(highlighter.html(text, "rust")));
  }
  assert.ok(editsInCrlf > 5);
});

test("a document has modifiers and diagnostics, and refuses an edit that is no range", async () => {
  const ours = await load();
  ours.add("toy", 'brackets "(" ")"\npunctuation = /[()]/\nvariable.readonly.static = "😀"');
  const document = ours.open("😀(@", "toy");
  assert.deepEqual(document.spans(0, 1), [{ start: 0, end: 2, type: "variable", modifiers: ["readonly", "static"] }]);
  const places = document.diagnostics().map(({ start, end, line, column }) => [start, end, line, column]);
  assert.deepEqual(places, [[2, 3, 1, 2], [3, 4, 1, 3]]);
  for (const [start, end, cause] of [[1, 2, /surrogate/], [3, 2, /after its end/], [0, 5, /past the text's end/], [-1, 0, /not an offset/]]) {
    assert.throws(() => document.edit(start, end, "x"), cause);
  }
  document.edit(3, 4, ")");
  assert.deepEqual([document.text(), document.diagnostics()], ["😀()", []]);
  document.close();
  assert.throws(() => document.spans(), /closed/);
});

test("the markdown-it plugin colours the fences that have a grammar", () => {
  const fence = (info) => `\`\`\`${info}\nx = "<b>"\n\`\`\`\n`;
  const markdown = markdownIt().use(plugin, highlighter);
  assert.equal(markdown.render(fence("py title=x")), highlighter.html('x = "<b>"\n', "python"));
  for (const info of ["", "klingon"]) assert.equal(markdown.render(fence(info)), markdownIt().render(fence(info)));
  const withOther = markdownIt({ highlight: (_, language) => `other ${language}` }).use(plugin, highlighter);
  assert.match(withOther.render(fence("klingon")), /other klingon/);
  assert.throws(() => markdownIt().use(plugin), /needs a highlighter/);
});

test("the plugin leaves no `{{` for a site generator to run as a template", () => {
  const html = markdownIt().use(plugin, highlighter).render("```py\n# {{ x }} {{{ y {\n```\n");
  assert.equal(html, '<pre class="dlx"><code><span class="dlx-comment"># &#123;{ x }} &#123;&#123;{ y {</span>\n</code></pre>\n');
});
