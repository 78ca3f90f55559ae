// Follows docs/tutorial.md with the text of its own code blocks, which covers the live preview, a
// warning, quick fixes and the inspector. Then the rest of what a grammar's buffer offers.

import assert from "node:assert/strict";
import test from "node:test";
import { expect, runSteps, TUTORIAL } from "./harness.mjs";

const GRAMMAR = ".derilex/toy.dlx";
const HELLO = "hello.toy";

const { start, hello, rules, operator, keyword, guess, check, finished } = TUTORIAL;

async function addAtTheEnd(code, text) {
  await code.press("Control+End");
  await code.paste(text);
}

async function quickFix(code, title) {
  await code.showQuickFixes();
  await expect(title, () => code.visibleText(".action-widget .monaco-list-row.focused"));
  await code.press("Enter");
}

/** The word is pasted, since typing would start requests for suggestions beside the one of the key. */
async function complete(code, typed, label) {
  await code.paste(typed);
  await code.press("Control+Space");
  await expect(label, () => code.visibleText(".suggest-widget .focused .label-name"));
  await code.press("Enter");
}

const hover = (code) => code.visibleText(".monaco-hover");

test("writing a grammar", (t) =>
  runSteps(t, {}, {
    async "tutorial: a new grammar colours a file"(code) {
      code.shell(start);
      code.write(HELLO, hello);
      await code.open(HELLO);
      await code.expectPainted(HELLO, 1, "comment:# Greets three times.");
      await code.run("View: New Editor Group to the Right");
      await code.open(GRAMMAR);
      await expect("derilex", () => code.status());
    },

    async "tutorial: the file follows the unsaved grammar"(code) {
      await code.press("Control+a");
      await code.paste(rules);
      await code.expectPainted(HELLO, 2, "variable:let variable:count number:3");
      await code.expectSquiggles(HELLO, "error", 1);
      await addAtTheEnd(code, operator);
      await code.expectSquiggles(HELLO, "error", 0);
    },

    async "tutorial: a warning and its quick fix"(code) {
      await addAtTheEnd(code, keyword);
      await code.expectSquiggles(GRAMMAR, "warning", 1);
      await code.goTo(11);
      await quickFix(code, /^Move/);
      await code.expectPainted(HELLO, 2, "keyword:let variable:count operator:= number:3");
      await code.expectSquiggles(GRAMMAR, "warning", 0);
    },

    async "tutorial: why this token, and the jump to its rule"(code) {
      await code.press("Control+1");
      await expect("toy", () => code.status());
      await code.goTo(3, 2);
      await code.run("derilex: Why This Token?");
      await expect(/keyword.*variable/s, () => hover(code));
      await code.page.getByText("Go to the rule").click();
      await expect("derilex", () => code.status());
      await code.untilFocused(GRAMMAR);
      await code.expectCursor(6, 1);
    },

    async "tutorial: a failed test, its quick fix and the check"(code) {
      await addAtTheEnd(code, guess);
      await code.expectSquiggles(GRAMMAR, "error", 1);
      await code.press("F8");
      await expect(/variable "letter"/, () => code.visibleText(".marker-widget"));
      await code.press("Escape");
      await quickFix(code, /^Accept/);
      await code.expectSquiggles(GRAMMAR, "error", 0);
      await code.save(GRAMMAR, finished);
      assert.match(code.shell(check), /Greets three times/);
    },

    async "a broken grammar keeps the colours, and can be commented out"(code) {
      await addAtTheEnd(code, "number = (");
      await code.expectSquiggles(GRAMMAR, "error", 1);
      await code.press("Control+1", "Control+End", "7");
      await code.expectPainted(HELLO, 6, "number:7");
      await code.press("Control+2", "Control+/");
      await code.expectPainted(GRAMMAR, 13, "comment:# number = (");
      await code.expectSquiggles(GRAMMAR, "error", 0);
    },

    async "completion, rename and hover"(code) {
      await addAtTheEnd(code, '\nlet percent = "%"\noperator = ');
      await complete(code, "perc", /^percent$/);
      await code.press("F2");
      await code.page.locator(".rename-box input").fill("modulo");
      await code.press("Enter");
      await expect(/let modulo = "%"\noperator = modulo$/, () => code.text(GRAMMAR));
      await code.goTo(6, 2);
      await code.run("Show or Focus Hover");
      await expect(/repeat.*variable/s, () => hover(code));
      await code.press("Escape");
    },

    async "a snippet, the outline and folding"(code) {
      await addAtTheEnd(code, "\n");
      await complete(code, "nested-c", /^nested-comment$/);
      await expect(/mode nested \{\n +comment = "\/\*" -> push nested\n/, () => code.text(GRAMMAR));
      await code.press("Escape", "Control+Shift+o");
      await code.pick("@nested", "nested");
      const line = (await code.text(GRAMMAR)).split("\n").indexOf("mode nested {") + 1;
      await expect([line], () => code.foldableLines(GRAMMAR));
      await code.press("Control+Shift+BracketLeft");
      await expect(/mode nested \{\s*\}$/, () => code.text(GRAMMAR));
    },

    async "snippets make a clean grammar"(code) {
      code.write("snippets.dlx", "");
      await code.open("snippets.dlx");
      for (const prefix of ["grammar", "line-comment", "block-comment", "quoted-string"]) {
        const before = (await code.text("snippets.dlx")).trim();
        await code.run("Snippets: Insert Snippet");
        await code.pick(prefix);
        await expect(true, async () => (await code.text("snippets.dlx")).trim() !== before);
        await code.press("Escape", "Control+End", "Enter");
      }
      await code.paste(String.raw`test "\"a\\\"\" /**/ #" => string "\"a\\\"\"", comment "/**/", comment "#"`);
      await code.save("snippets.dlx", /^language snippets\n.*\ntest /s);
      code.shell("derilex check --deny-warnings snippets.dlx");
    },

    async "New Grammar writes one and opens it"(code) {
      await code.run("derilex: New Grammar");
      await expect(/Name of the language/, () => code.visibleText(".quick-input-message"));
      await code.page.keyboard.type("other\n");
      await expect(/files "\*\.other"/, () => code.text("other.dlx"));
    },
  }));
