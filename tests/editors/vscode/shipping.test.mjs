// An exported extension on its own, then beside derilex; then what derilex exports for itself.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { expect, runSteps, TUTORIAL } from "./harness.mjs";

const TOY = TUTORIAL.finished;
const MINE = TOY.replaceAll("toy", "mine");
const TEXT = 'repeat 3 {\n  # a } here\n  say("}\\n") @\n}\n';

const options = {
  files: {
    "a.toy": TEXT,
    "a.mine": TEXT,
    ".derilex/mine.dlx": MINE,
    "braces.dlx": 'mode a {\n  # a } here\n  string = "}" | /[}]/\n}\n',
    "README.md": '```toy\nlet a = "x" # c\n```\n\n```dlx\nnumber = "1" # c\n```\n',
  },
  install(code) {
    fs.writeFileSync(`${code.work}/toy.dlx`, TOY);
    code.shell("derilex export ../toy.dlx --to vscode -o ../toy.vsix --publisher author");
    return `${code.work}/toy.vsix`;
  },
};

/** Waits for the lines whose brackets are coloured: VS Code has then read the language's configuration and tokens. */
function expectPairedLines(code, expected) {
  return expect(expected, async () => [...new Set(await code.linesWith(undefined, ".bracket-highlighting-0"))]);
}

/** With VS Code's own command, from the brace that ends line 1. */
async function expectPartnerOnLine4(code, column) {
  await expectPairedLines(code, [1, 4]);
  await code.goTo(1, column);
  await code.run("Go to Bracket");
  await code.expectCursor(4, 1);
}

async function expectCommentToggled(code, name, opener) {
  await code.goTo(1);
  await code.press("Control+/");
  await code.expectPainted(name, 1, `comment:${opener} repeat 3 {`);
  await code.press("Control+/");
  await code.expectLine(name, 1, "repeat 3 {");
}

test("shipping a language", (t) =>
  runSteps(t, options, {
    async "alone, the exported extension colours its files"(code) {
      await code.open("a.toy");
      await code.expectPainted("a.toy", 1, /^keyword:repeat number:3/);
      await code.expectPainted("a.toy", 2, "comment:# a } here");
      await code.expectPainted("a.toy", 3, /^variable:say .*string:"} escape:\\n string:"/);
      await expect([null, "toy"], () => Promise.all([code.status(), code.language()]));
      await code.expectSquiggles("a.toy", "error", 0);
    },

    async "it toggles comments, and pairs no brace in a comment or string"(code) {
      await expectPartnerOnLine4(code, 10);
      await expectCommentToggled(code, "a.toy", "#");
      await code.save("a.toy", TEXT);
    },

    async "it colours fences"(code) {
      await code.open("README.md");
      await code.expectPainted("README.md", 2, 'keyword:let variable:a operator:= string:"x" comment:# c');
    },

    async "with derilex too, its files get squiggles"(code) {
      code.install(process.env.DERILEX_VSIX);
      await code.reload();
      await code.open("a.toy");
      await code.expectSquiggles("a.toy", "error", 1);
      await expect(["toy", "toy"], () => Promise.all([code.status(), code.language()]));
    },

    async "one command makes a project's grammar a language"(code) {
      code.configure({ "[mine]": { "editor.lineNumbers": "off" } });
      const numbered = async () => (await code.editor("a.mine").locator(".line-numbers").count()) > 0;
      await code.open("a.mine");
      await expect(["mine", null], () => Promise.all([code.status(), code.language()]));
      assert.equal(await numbered(), true);
      await code.run("derilex: Install as a Language");
      await expect(/^derilex: mine is installed as a language\. In some texts/, () => code.notifications());
      await expect(["mine", "mine"], () => Promise.all([code.status(), code.language()]));
      await expect(false, numbered);
      await expectPartnerOnLine4(code, 10);
      await code.expectSquiggles("a.mine", "error", 1);
    },

    async "a changed grammar is offered for installing again"(code) {
      await code.run("Notifications: Clear All Notifications");
      code.write(".derilex/mine.dlx", `${MINE.replace('"#"', '"//"')}punctuation = "[" | "]"\n`);
      await expect(/^derilex: the grammar of mine has changed/, () => code.notifications());
      await code.page.getByRole("button", { name: "Install Again" }).click();
      await expect(/^derilex: mine is installed as a language\. In some texts/, () => code.notifications());
      await code.open("a.mine");
      await code.press("Control+End");
      await code.paste("[]");
      await expect(true, async () => (await code.linesWith("a.mine", ".bracket-highlighting-0")).includes(5));
      await expectCommentToggled(code, "a.mine", "//");
    },

    async "grammars have colours, brackets and fences without the server"(code) {
      code.configure({ "derilex.path": "no-such-derilex" });
      await expect(/cannot find/, () => code.notifications());
      await code.open("braces.dlx");
      await code.expectPainted("braces.dlx", 2, "comment:# a } here");
      await expectPartnerOnLine4(code, 8);
      await code.open("README.md");
      await code.expectPainted("README.md", 6, 'type:number operator:= string:"1" comment:# c');
    },
  }));
