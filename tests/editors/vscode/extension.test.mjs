// Colours, squiggles and commands, in one trusted project.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { expect, ROOT, runSteps, TOY } from "./harness.mjs";

const legend = /TOKEN_TYPES[^=]*=([^;]*);/.exec(fs.readFileSync(`${ROOT}/engine/src/style.rs`, "utf8"))[1];
const TYPES = legend.match(/\w+/g);

const files = {
  "a.toy": 'let x "a\\n" @\n',
  "[odd] {näme}.toy": "let 1\r\n# two :(\r\n",
  "a.json": "[1, @]\n",
  "all.types": TYPES.join("\n"),
};

test("the extension", (t) =>
  runSteps(t, { files }, {
    async "a grammar dropped into the project colours an open file"(code) {
      await code.open("a.toy");
      await expect(/Starting .*extensions.*bin\/derilex/s, async () => {
        await code.run("derilex: Show Log");
        await code.page.locator(".panel .view-line").first().waitFor({ timeout: 5000 });
        return code.visibleText(".panel .view-lines");
      });
      await code.run("View: Toggle Panel Visibility");
      await code.expectPainted("a.toy", 1, "");
      code.write(".derilex/toy.dlx", TOY);
      await code.expectPainted("a.toy", 1, 'keyword:let variable:x string:"a escape:\\n string:"');
      await code.expectSquiggles("a.toy", "error", 1);
      await expect("toy", () => code.status());
    },

    async "colours and squiggles follow typing"(code) {
      await code.goTo(1, 14);
      await code.press("Backspace", "Enter");
      await code.page.keyboard.type("12 # é😀");
      await code.expectPainted("a.toy", 2, "number:12 comment:# é😀");
      await code.expectSquiggles("a.toy", "error", 0);
    },

    async "a grammar that is changed or deleted is followed"(code) {
      code.write(".derilex/toy.dlx", TOY.replace("number ", "keyword"));
      await code.expectPainted("a.toy", 2, "keyword:12 comment:# é😀");
      fs.rmSync(code.path(".derilex/toy.dlx"));
      await code.expectPainted("a.toy", 2, "");
      await expect(null, () => code.status());
      code.write(".derilex/toy.dlx", TOY);
      await code.expectPainted("a.toy", 2, "number:12 comment:# é😀");
    },

    async "a file with CRLF and glob characters in its name"(code) {
      await code.open("[odd] {näme}.toy");
      await code.expectPainted(undefined, 2, "comment:# two :(");
    },

    async "a language that VS Code highlights is left alone until asked for"(code) {
      await code.open("a.json");
      await code.run("derilex: Restart Server");
      await code.run("View: Split Editor Right");
      await code.open("a.toy");
      await code.expectPainted("a.toy", 2, "number:12 comment:# é😀");
      await code.expectSquiggles("a.json", "error", 0);
      code.configure({ "derilex.languages": ["json"] });
      await code.expectSquiggles("a.json", "error", 1);
      code.configure({ "derilex.languages": [] });
      await code.expectSquiggles("a.json", "error", 0);
      await code.run("View: Join All Editor Groups");
    },

    async "a grammar chosen for an unsaved buffer outlives a restart"(code) {
      await code.run("File: New Untitled Text File");
      await expect(null, () => code.status());
      await code.page.keyboard.type("let 5");
      await code.run("derilex: Choose Grammar");
      await code.pick("toy");
      await code.expectPainted(undefined, 1, "keyword:let number:5");
      await code.run("derilex: Restart Server");
      await code.page.keyboard.type(" 6");
      await code.expectPainted(undefined, 1, "keyword:let number:5 number:6");
      await code.page.locator('[id="derilex.derilex.grammar"]').click();
      await code.pick("Automatic");
      await code.expectPainted(undefined, 1, "");
    },

    async "a renamed file gets the grammar of its new name"(code) {
      code.write("b.unknown", "let 7\n");
      await code.page.locator('.explorer-folders-view [aria-label="b.unknown"]').dblclick();
      await code.page.locator('.explorer-folders-view [aria-label="b.unknown"]').click();
      await code.press("F2");
      await code.page.locator(".explorer-folders-view input").fill("b.toy");
      await code.press("Enter");
      await code.expectPainted("b.toy", 1, "keyword:let number:7");
    },

    async "each token type stands out in light and dark"(code) {
      const rules = TYPES.map((type) => `${type} = "${type}"\n`).join("");
      code.write(".derilex/types.dlx", `files "*.types"\n_ = /\\s+/\n${rules}`);
      await code.open("all.types");
      for (const [theme, plain] of [["Light Modern", "#3b3b3b"], ["Dark Modern", "#cccccc"]]) {
        code.configure({ "workbench.colorTheme": theme });
        await expect(["punctuation"], async () => {
          const spans = (await code.spans("all.types")).flat();
          assert.equal(spans.length, TYPES.length);
          return spans.filter((span) => span.colour === plain && !span.underlined).map((span) => span.text);
        });
      }
    },

    async "a missing binary gives one message"(code) {
      code.configure({ "derilex.path": "no-such-derilex" });
      const messages = () => code.visibleText(".notification-list-item-message");
      await expect(/^derilex: cannot find "no-such-derilex"[^\n]*cargo install[^\n]*$/, messages);
      await expect(null, () => code.status());
      code.configure({ "derilex.path": process.env.DERILEX });
      await expect("types", () => code.status());
    },
  }));
