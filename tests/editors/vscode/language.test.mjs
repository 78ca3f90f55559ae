// The tutorial's grammar, with no declaration and nothing installed, gives a whole language.

import assert from "node:assert/strict";
import test from "node:test";
import { expect, runSteps, TUTORIAL } from "./harness.mjs";

const GRAMMAR = ".derilex/toy.dlx";
const HELLO = "hello.toy";
const { hello, finished, declaration } = TUTORIAL;

const README = `# Toy

\`\`\`toy
let a = "<b>😀" 1
\`\`\`

> - quoted
>   ~~~dlx
>   number = "1"
>   ~~~

\`\`\`python
def f(): pass
\`\`\`
`;

const options = {
  settings: { "git.enabled": true, "diffEditor.useInlineViewWhenSpaceIsLimited": false },
  files: {
    [GRAMMAR]: finished,
    [HELLO]: hello,
    "notes.txt": "plain\n",
    "README.md": README,
    "nested/.derilex/blocks.dlx": 'files "*.blocks"\n_ = /\\s+/\ncomment = "--" /.*/\nvariable = /\\w+/\n',
    "nested/a.blocks": "-- one\n-- two\nouter\n  inner\nlast\n",
  },
  afterInstall(code) {
    code.shell("git init -q && git add . && git -c user.name=test -c user.email=test@example.com commit -qm first");
  },
};

/** The lines of the editor that have a highlighted bracket. */
function highlightedLines(code) {
  return code.linesWith(HELLO, '.cdr[class*="TextEditorDecorationType"], .bracket-match');
}

/** Folds everything, once the editor offers folds on exactly these lines. */
async function expectFolded(code, name, lines, expected) {
  await expect(lines, () => code.foldableLines(name));
  await code.press("Control+k", "Control+0");
  await expect(expected, async () => (await code.text(name)).trimEnd());
}

function preview(code) {
  return code.page.frameLocator("iframe.webview").frameLocator("#active-frame");
}

function inPreview(code, language) {
  return preview(code)
    .locator(`code.language-${language} span`)
    .evaluateAll((spans) => spans.map((span) => `${span.className.replace("hljs-", "")}:${span.textContent.trim()}`).join(" "));
}

test("a language from a grammar", (t) =>
  runSteps(t, options, {
    async "a comment is toggled"(code) {
      await code.open(HELLO);
      await code.expectPainted(HELLO, 2, "keyword:let variable:count operator:= number:3");
      await expect(["toy", null], () => Promise.all([code.status(), code.language()]));
      await code.expectComments("toy", "#");
      await code.goTo(2);
      await code.press("Control+/");
      await code.expectPainted(HELLO, 2, "comment:# let count = 3");
      await code.press("Control+/");
      await code.expectLine(HELLO, 2, "let count = 3");
    },

    async "Enter after a brace indents, and quotes and brackets close"(code) {
      await code.press("Control+End");
      await code.page.keyboard.type('repeat 2 {\nsay("');
      await code.paste(":(");
      await expect(/\nrepeat 2 \{\n {2}say\(":\("\)\n\}$/, () => code.text(HELLO));
    },

    async "words are suggested in code, but not in a comment"(code) {
      const suggested = () => code.visibleText(".suggest-widget .focused .label-name");
      await code.press("End", "Enter");
      await code.page.keyboard.type("cou");
      await expect("count", suggested);
      await code.press("Enter");
      await code.page.keyboard.type(" # a } cou");
      await code.expectPainted(HELLO, 8, "variable:count comment:# a } cou");
      await code.press("Control+Space");
      await expect("No suggestions.", () => code.visibleText(".suggest-widget .message"));
      await code.press("Enter");
      await code.expectCursor(9, 3);
      await code.expectLine(HELLO, 8, "  count # a } cou");
    },

    async "a quote closes in code, but not in a comment"(code) {
      await code.page.keyboard.type('1 "');
      await code.untilServerHasAnswered();
      await code.expectLine(HELLO, 9, '  1 ""');
      await code.page.keyboard.type('" # 1 "');
      await code.expectLine(HELLO, 9, '  1 "" # 1 "');
      await code.paste('""');
      await code.untilServerHasAnswered();
      await code.expectLine(HELLO, 9, '  1 "" # 1 """');
      await code.press("Control+Shift+k");
    },

    async "a bracket in a comment or a string is not paired"(code) {
      await code.goTo(6, 10);
      await expect([6, 9], () => highlightedLines(code));
      await code.press("Control+Shift+Backslash");
      await code.expectCursor(9, 1);
      await code.press("Control+Shift+Backslash");
      await code.expectCursor(6, 10);
      await code.goTo(7, 6);
      await code.press("Control+Shift+Backslash");
      await code.expectCursor(7, 11);
    },

    async "blocks fold by their brackets"(code) {
      await code.goTo(8);
      await code.press("Delete", "Delete");
      await expectFolded(code, HELLO, [3, 6], /\nrepeat count \{\n\}\nrepeat 2 \{\n\}$/);
      await code.press("Control+k", "Control+j");
    },

    async "the outline and the comment follow the grammar"(code) {
      code.write(GRAMMAR, `${finished}${declaration}comment = "/*" until "*/"\n`);
      await code.expectComments("toy", "# and /* */");
      await code.goTo(2, 6);
      await expect(/count$/, () => code.visibleText(".breadcrumbs-control .monaco-breadcrumb-item"));
      await code.press("Control+Home", "Control+Shift+o");
      await code.pick("@count", "count");
      await code.expectCursor(2, 5);
      await code.press("Shift+End", "Control+Shift+a");
      await code.expectLine(HELLO, 2, "let /* count = 3 */");
      await code.press("Control+z");
    },

    async "another grammar has its own comment, and still folds by indentation"(code) {
      await code.open("nested/a.blocks");
      await code.expectPainted("a.blocks", 1, "comment:-- one");
      await code.expectComments("blocks", "--");
      await code.goTo(5);
      await code.press("Control+/");
      await expectFolded(code, "a.blocks", [1, 3], "-- one\nouter\n-- last");
      await code.press("Control+k", "Control+j");
      await code.save("nested/a.blocks", /-- last/);
    },

    async "Plain Text is as it was"(code) {
      await code.open("notes.txt");
      await code.press("Control+/", "End");
      await code.page.keyboard.type(' "');
      await code.expectLine("notes.txt", 1, 'plain "');
      await expect([null, "Plain Text"], () => Promise.all([code.status(), code.language()]));
    },

    async "a language that the user picks is kept"(code) {
      await code.open(HELLO);
      await code.choose("toy", "Change Language Mode…");
      await expect(/Select Language Mode/, () => code.page.locator(".quick-input-box input").getAttribute("placeholder"));
      await code.pick("Plain Text");
      await expect(["toy", "Plain Text"], () => Promise.all([code.status(), code.language()]));
      await code.press("Control+End", "7");
      await code.expectPainted(HELLO, 9, /number:7$/);
      assert.equal(await code.language(), "Plain Text");
    },

    async "both sides of a git diff are coloured"(code) {
      code.write("nested/a.blocks", "-- new\n");
      await code.open("nested/a.blocks");
      await code.expectPainted("a.blocks", 1, "comment:-- new");
      const side = (name) => code.page.locator(`.monaco-diff-editor .${name}-in-monaco-diff-editor`);
      await expect(/\w/, () => code.status("status.scm.0"));
      await code.run("Git: Refresh");
      // The button comes once the git extension has noticed the change.
      await code.page.locator('.editor-actions [aria-label^="Open Changes"]').click();
      await code.expectPainted(side("modified"), 1, "comment:-- new");
      await code.expectPainted(side("original"), 3, "variable:outer");
    },

    async "fences are coloured in the editor, as they are typed"(code) {
      await code.open("README.md");
      await code.expectPainted("README.md", 4, 'keyword:let variable:a operator:= string:"<b>😀" number:1');
      await code.expectPainted("README.md", 9, /type:number operator:= string:"1"$/);
      await code.goTo(4);
      await code.page.keyboard.type("5 ");
      await code.expectPainted("README.md", 4, /^number:5 keyword:let /);
    },

    async "and in the preview, as the grammar changes"(code) {
      await code.run("Markdown: Open Preview to the Side");
      await expect('number:5 keyword:let string:"<b>😀" number:1', () => inPreview(code, "toy"));
      await expect('type:number string:"1"', () => inPreview(code, "dlx"));
      await expect(/^keyword:def title function_:f/, () => inPreview(code, "python"));
      code.write(GRAMMAR, finished.replace("number ", "comment"));
      await expect('comment:5 keyword:let string:"<b>😀" comment:1', () => inPreview(code, "toy"));
      await code.expectPainted("README.md", 4, /^comment:5 keyword:let /);
    },
  }));
