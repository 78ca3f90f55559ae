// The playground in real Chromium.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, afterEach, beforeEach, test } from "node:test";
import { unzipSync } from "fflate";
import { linkTo, Playground } from "./browser.mjs";
import { DEEPEST, derilex, folderWith, INEXACT_TO_EXPORT, jsonLines, NEEDS_RELEASE, TEXTMATE, TO_EXPORT } from "./support.mjs";

const playground = await Playground.start();
let page;
const see = (selector, text) => playground.see(selector, text);
const focused = () => page.evaluate(() => document.activeElement.id || document.activeElement.ariaLabel || document.activeElement.textContent);

beforeEach(async () => (page = await playground.newTab()));
afterEach(() => playground.assertNoFaults());
after(() => playground.stop());

test("both sides are coloured as you type, and a broken grammar keeps its last colours", async () => {
  await playground.open();
  await see("#grammar-editor .dlx-keyword", "language");
  await see("#text-editor .cm-lintRange-error", "@");
  await playground.typeAtEnd("text", '"😀" if');
  await see("#text-editor .cm-line:last-child .dlx-keyword", "if");
  await playground.typeAtEnd("grammar", 'decorator = "@" name');
  await see("#grammar-editor .dlx-string", '"@"');
  await see("#text-editor .dlx-decorator", "@home");
  await playground.gone("#text-editor .cm-lintRange-error");

  await page.keyboard.type(" (");
  await see("#grammar-status", "error");
  await see("#text-status", "waiting for a grammar");
  await playground.typeAtEnd("text", " @again");
  await see("#text-editor .dlx-decorator", "@again");
});

test("typing goes on at the cursor after a squiggle beside it has gone", async () => {
  await playground.open({ grammar: `string = '"' /[^"]*/ '"'`, text: "" });
  await playground.typeAtEnd("text", '"');
  await see("#text-editor .cm-lintRange-error .marked");
  // The answer to "why this token?" would redraw the line, and so hide the fault. It is left empty.
  await page.evaluate(() => {
    const { postMessage } = Worker.prototype;
    Worker.prototype.postMessage = function (request) {
      if (request.method === "explain") setTimeout(() => this.onmessage({ data: { result: undefined } }));
      else postMessage.call(this, request);
    };
  });
  await page.keyboard.insertText('a"');
  await playground.gone("#text-editor .cm-lintRange-error");
  await page.keyboard.type("b");
  assert.equal(await playground.textOf("text"), '"a"b');
});

test("a warning has a witness and a fix, tests follow, and a token says why", async () => {
  await playground.open({});
  await page.selectOption("#examples", "A grammar with mistakes");
  await see("#grammar-status", "1 error, 2 warnings");
  await see("#test-count", "1/2");
  await page.click("#grammar-problems .witness");
  await see("#why", '"mix" is matched by variable');
  assert.match(await playground.textOf("text"), /40min\nmix$/);
  await see("#grammar-editor .marked", "variable");

  await page.click("#grammar-problems .fix");
  await see("#test-count", "2/2");
  await see("#why", '"mix" is matched by keyword');
  await see("#text-editor .dlx-keyword", "bake");
  await page.click("#why button");
  assert.match(await page.evaluate(() => String(getSelection())), /^keyword +=/);
  await page.keyboard.press("Control+z");
  await page.click("[aria-controls=tests]");
  await see("#tests li:has(.error)", 'expected keyword "bake", found variable "bake"');
});

test("the grammar has completion and hover", async () => {
  await playground.open({ grammar: "let digit = /[0-9]/\nnumber = digit\n", text: "1" });
  await see("#grammar-status", "ok");
  await page.locator("#grammar-editor [class^=dlx-]", { hasText: "number" }).hover();
  await see(".cm-tooltip .prose", '"0"');
  await playground.typeAtEnd("grammar", "string = dig");
  await page.locator(".cm-tooltip-autocomplete li", { hasText: "digit" }).click();
  assert.match(await playground.textOf("grammar"), /string = digit$/);
});

test("Enter completes a part of a word, and after a whole word starts a line", async () => {
  const grammar = 'let digit = /[0-9]/\nlet digits = digit+\n';
  const cases = [['_ = "a" -> pop', "pop", "\n"], ["_ = digit", "digit", "\n"], ["else skip", "skip", "\n"], ['_ = "a" -> po', "pop", "p"]];
  for (const [line, offered, added] of cases) {
    await playground.open({ grammar });
    await playground.typeAtEnd("grammar", line);
    await see(".cm-tooltip-autocomplete:not(.cm-tooltip-autocomplete-disabled) [aria-selected] .cm-completionLabel", new RegExp(`^${offered}$`));
    // CodeMirror passes over a key that comes within 75 ms of the list's opening, by this clock.
    await page.evaluate(() => {
      const { now } = Date;
      Date.now = () => now() + 100;
    });
    await page.keyboard.press("Enter");
    await playground.holds("grammar", grammar + line + added);
  }
});

test("Try puts a witness where its rule's mode lexes it, or says that there is no such place", async () => {
  const grammar = `keyword = "x"\nstring = "<" -> push inner\nmode inner {\nvariable = /[a-z]/\ntype = "x"\nstring = ">" -> pop\n}\n`;
  await playground.open({ grammar, text: "x" });
  await page.click("#grammar-problems .witness");
  await playground.holds("text", "x\n<x");
  await see("#why", '"x" is matched by variable');

  await playground.open({ grammar: grammar.replace(" -> push inner", ""), text: "x" });
  await page.click("#grammar-problems .witness");
  await see("#notice", "only in the mode inner");
  assert.equal(await playground.textOf("text"), "x");
});

test("a text keeps its carriage returns, and the keys take a CRLF as one line break", async () => {
  await playground.open({ grammar: "number = /[0-9]+/\n_ = /\\n/", text: "" });
  await playground.paste(playground.editor("text"), "1\r\n2\r\n3\r\n4");
  await see("#text-problem-count", "3");
  for (const key of ["Control+Home", "End", "5", "ArrowRight", "6", "End", "Delete", "End", "Enter", "7", "ArrowRight", "Backspace"]) {
    await page.keyboard.press(key);
  }
  assert.equal(await playground.linkedText(), "15\r\n623\r\n74");
});

test("every bundled grammar is an example, and Back undoes choosing one", async () => {
  await playground.open({ grammar: "let digit = /[0-9]/" });
  await see("#grammar-status", "error");
  const offered = await page.locator('#examples [label="Bundled grammars"] option').allTextContents();
  assert.deepEqual(offered, jsonLines(derilex(["grammars", "--format", "json"]).stdout).map(({ name }) => name).sort());
  const before = await playground.textOf("grammar");
  await page.selectOption("#examples", "jsonc");
  await see("#text-editor .dlx-comment", "//");
  await page.goBack();
  await see("#grammar-editor", "let digit");
  assert.equal(await playground.textOf("grammar"), before);
});

test("the downloads are the command line's exports", async () => {
  await playground.open({ grammar: TO_EXPORT });
  await see("#grammar-editor", "language recipe");
  await page.click("#export-open");
  const download = async (target) => {
    const [file] = await Promise.all([page.waitForEvent("download"), page.click(`#export [value=${target}]`)]);
    return [file.suggestedFilename(), fs.readFileSync(await file.path())];
  };
  const cwd = folderWith({ "recipe.dlx": TO_EXPORT });
  const exported = (...args) => Buffer.from(derilex(["export", "recipe.dlx", "--to", ...args], { cwd }).stdout);
  assert.deepEqual(await download("dlx"), ["recipe.dlx", Buffer.from(TO_EXPORT)]);
  assert.deepEqual(await download("textmate"), ["recipe.tmLanguage.json", exported("textmate")]);
  assert.deepEqual(await download("pygments"), ["pygments_recipe.py", exported("pygments")]);
  const [name, vsix] = await download("vscode");
  exported("vscode", "-o", name);
  assert.deepEqual([name, unzipSync(vsix)], ["recipe.vsix", unzipSync(fs.readFileSync(path.join(cwd, name)))]);
  await page.keyboard.press("Escape");

  const failures = [["number = (", ".error", "playground:1:10"], [INEXACT_TO_EXPORT, "li", /^line 2.*Witness: ".+"$/s]];
  for (const [grammar, selector, expected] of failures) {
    await playground.open({ grammar });
    await page.click("#export-open");
    await page.click("#export [value=textmate]");
    await see(`#export-result ${selector}`, expected);
    await page.keyboard.press("Escape");
  }
});

test("a pasted TextMate grammar colours the text, and a bad one changes nothing", async () => {
  await playground.open({ grammar: "number = /[0-9]/", text: 'if "x" # y' });
  await see("#grammar-editor", "number");
  await page.click("#import-open");
  await page.fill("#import-text", "{}");
  await page.click("#import-run");
  await see("#import-result .error", "not a TextMate grammar");
  assert.equal(await playground.textOf("grammar"), "number = /[0-9]/");
  await page.fill("#import-text", TEXTMATE);
  await page.click("#import-run");
  await see("#text-editor .dlx-comment", "# y");
  assert.equal(await playground.textOf("grammar"), derilex(["import", "-"], { input: TEXTMATE }).stdout.replace("<stdin>", "<pasted>"));

  await page.click("#import-open");
  const inexact = JSON.stringify({ scopeName: "source.toy", patterns: [{ name: "keyword", match: "y" }, { include: "source.unknown" }] });
  await page.setInputFiles("#import-file", { name: "toy.json", mimeType: "application/json", buffer: Buffer.from(inexact) });
  await see("#import-result li", "source.unknown");
  await see("#text-editor .dlx-keyword", "y");
});

test("Import takes the latest input, be it a long paste, a short one or a file", async () => {
  const textmate = (type, padding = 0) => JSON.stringify({
    scopeName: "source.toy",
    patterns: [{ name: type, match: "y" }, { include: "source.unknown" }],
    comment: " ".repeat(padding),
  });
  const paste = (text) => playground.paste(page.locator("#import-text"), text);
  const pressImport = async (type) => {
    await page.click("#import-run");
    await see("#import-result", "Imported");
    await see(`#text-editor .dlx-${type}`, "y");
  };
  await playground.open({ grammar: "number = /[0-9]/", text: "y" });
  await page.click("#import-open");
  await page.fill("#import-text", textmate("comment"));
  await paste(textmate("keyword", 100_000));
  await pressImport("keyword");
  await paste(textmate("string"));
  await pressImport("string");
  await page.setInputFiles("#import-file", { name: "toy.json", mimeType: "application/json", buffer: Buffer.from(textmate("comment")) });
  await pressImport("comment");
});

test("a match goes step by step, to the command line's value", async () => {
  const [expression, text] = ['(x: "a" | "ab")* "<b>"', "aab<b>"];
  await playground.open({});
  await page.click("#match-tab");
  await page.fill("#expression", expression);
  await page.fill("#subject", text);
  const steps = jsonLines(derilex(["match", "--steps", "--format", "json", expression, text]).stdout);
  await see("#value", steps.pop().value);
  const shown = await page.locator("#steps td:nth-child(2)").allTextContents();
  assert.deepEqual(shown.map((cell) => cell.trim()), steps.map(({ derivative }) => derivative));
  await page.click("#step-next");
  await page.press("#step", "ArrowRight");
  assert.deepEqual([await page.textContent("#progress mark"), await page.textContent("#steps [aria-current] td")], ["aa", '"a"']);

  await page.fill("#subject", "ax");
  await see("#value", 'No match at 1:2: found x');
  await page.fill("#expression", '"a" (');
  await see("#match-error", "expression:1:5");
});

test("a copied link holds the whole state, and its text stays text", async () => {
  const markup = "<img src=x onerror=alert(1)>[a](b) `</code><script>alert(2)</script>";
  const grammar = `variable = /[^@]+/\nstring = '${markup}'\ntag = '@' -> error '${markup}'\ntest '${markup}' =>\n`;
  const state = { view: "match-view", grammar, text: `${markup}@😀`, expression: `(x: '${markup}')`, subject: markup, algorithm: "lexer-simp" };
  await playground.open(state);
  await see("#value li", markup);
  const link = await playground.copyLink();
  await page.goto("about:blank");
  await page.goto(link);

  await see("#value li", markup);
  assert.equal(await page.inputValue("#algorithm"), state.algorithm);
  await page.click("#grammar-tab");
  await see("#why", "<img src=x");
  await see("#grammar-problems", "<img src=x");
  await page.click("[aria-controls=text-problems]");
  await see("#text-problems", markup);
  assert.deepEqual([await playground.textOf("grammar"), await playground.textOf("text")], [state.grammar, state.text]);
  assert.equal(await page.locator("main :is(img:not(.cm-widgetBuffer), script, a)").count(), 0);
});

test("a damaged or oversized link is refused by name", async () => {
  await playground.follow(linkTo({ text: TEXTMATE }).slice(0, -30));
  await see("#notice", "damaged");
  await playground.open({ text: "a".repeat(5 << 20) });
  await see("#notice", "more than 4 MiB");
  await page.click("#notice button");
  await playground.open({ grammar: 1, text: "plan 7", view: "none", algorithm: {} });
  await see("#text-editor .dlx-number", "7");
});

test("slow work holds up nothing, and is ended when it is outdated", { timeout: 120_000 }, async () => {
  let seed = 1;
  const text = Array.from({ length: 1_000_000 }, () => "ab"[((seed = (seed * 48271) % 2147483647) >> 8) & 1]).join("");
  await playground.open({ grammar: "regexp = /[ab]*a[ab]{200}/", text });
  await see("#grammar-editor .dlx-regexp", "{200}");
  const ended = playground.nextEndedWorker();
  await playground.editor("grammar").fill("string = /[ab]{1,9}/ # instead");
  await see("#grammar-editor .dlx-comment", "instead");
  await see("#text-editor .dlx-string", /^[ab]{9}$/);
  await ended;
});

test("a broken grammar keeps its last colours when the text's worker is ended", { timeout: 120_000 }, async () => {
  await playground.open({ grammar: "number = /[0-9]+/\nelse skip\n", text: "1" });
  await see("#text-editor .dlx-number", "1");
  await playground.typeAtEnd("grammar", "(");
  await see("#text-status", "waiting for a grammar");
  // One request is never answered. Only the text's worker is sent the versions of a grammar.
  await page.evaluate(() => {
    const { postMessage } = Worker.prototype;
    Worker.prototype.postMessage = function (request) {
      if (window.stalled || !request.args[0]?.current) postMessage.call(this, request);
      else window.stalled = this;
    };
  });
  await playground.typeAtEnd("text", " ");
  // Only an edit after that request outdates it.
  await page.waitForFunction(() => window.stalled);
  const ended = playground.nextEndedWorker();
  await page.keyboard.type("23");
  await ended;
  await see("#text-editor .dlx-number", "23");
  await see("#text-status", "waiting for a grammar");
});

test("long dense lines and long messages make a small page, coloured where it is scrolled to", async () => {
  const grammar = `number = "1"\nkeyword = "z"\nstring = "\\u{1}"\ntag = "@" -> error "${"no ".repeat(20_000)}"\nelse skip`;
  await playground.open({ grammar, text: `${"@".repeat(100)}\n${`${"1a".repeat(900)}z${"\x01".repeat(1000)}\n`.repeat(60)}` });
  await see("#text-problem-count", "100");
  await see("#text-editor .dlx-number", "1");
  assert.ok(await page.evaluate(() => document.querySelectorAll("*").length < 15_000 && document.body.textContent.length < 500_000));
  await page.locator("#text-editor .cm-scroller").evaluate((scroller) => {
    const width = scroller.querySelector(".dlx-number").getBoundingClientRect().width;
    scroller.scrollLeft = 1780 * width;
  });
  await see("#text-editor .dlx-keyword", "z");
});

test("the deepest grammar fits on a worker's stack", NEEDS_RELEASE, async () => {
  await playground.open({ grammar: DEEPEST, text: `${"b".repeat(256)}c` });
  await see("#why", '"bbbb');
  await see("#text-editor .dlx-string", "bc");
  await see("#grammar-problems", "analysis-budget");
});

test("the keyboard reaches everything, and no editor traps it", async () => {
  await playground.open({ grammar: "number = /[0-9]/", text: "1" });
  await see("#why", "Go to the rule, on line 1");
  await see("#grammar-status", "ok");
  await page.focus("#grammar-tab");
  const order = [
    "examples", "import-open", "export-open", "theme", "copy-link", "Grammar", "Problems ", "grammar-problems",
    "Text", "Why this token?", "why", "Go to the rule, on line 1",
  ];
  for (const expected of order) {
    await page.keyboard.press("Tab");
    assert.equal(await focused(), expected);
  }
  await page.press("#grammar-tab", "ArrowRight");
  assert.deepEqual([await focused(), await page.isVisible("#match-view")], ["match-tab", true]);
  await page.keyboard.press("ArrowRight");
  assert.deepEqual([await focused(), await page.isVisible("#match-view")], ["grammar-tab", false]);
});

test("light and dark follow the system, unless one is chosen", async () => {
  await playground.open({ text: "42" });
  await see("#text-editor .dlx-number", "42");
  const look = () => page.evaluate(() => [
    getComputedStyle(document.querySelector(".pane")).backgroundColor,
    getComputedStyle(document.querySelector("#text-editor .dlx-number")).color,
  ]);
  const [light, dark] = [["rgb(255, 255, 255)", "rgb(168, 75, 0)"], ["rgb(25, 28, 32)", "rgb(245, 176, 116)"]];
  for (const [colorScheme, chosen, expected] of [["light", "", light], ["light", "dark", dark], ["dark", "", dark], ["dark", "light", light]]) {
    await page.emulateMedia({ colorScheme });
    await page.selectOption("#theme", chosen);
    assert.deepEqual(await look(), expected);
  }
});
