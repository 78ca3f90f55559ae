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
  "t.toml": "name = {{ x }}\nn = 1\n",
  "b.unknown": "let 7\n",
  deploy: "say 1\n",
  "all.types": TYPES.join("\n"),
};

test("the extension", (t) =>
  runSteps(t, { files }, {
    async "a grammar dropped into the project colours an open file"(code) {
      await code.open("a.toy");
      await code.run("derilex: Show Log");
      await expect(/Starting .*extensions.*bin\/derilex/s, () => code.visibleText(".panel .view-lines"));
      await code.run("View: Toggle Panel Visibility");
      await code.untilFocused("a.toy");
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
      await code.restartServer();
      await code.run("View: Split Editor Right");
      await expect(2, () => code.editor("a.json").count());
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
      await code.page.locator('.monaco-editor.focused[data-uri^="untitled:"]').waitFor();
      await expect(null, () => code.status());
      await code.page.keyboard.type("let 5");
      await code.run("derilex: Choose Grammar");
      await code.pick("toy");
      await code.expectPainted(undefined, 1, "keyword:let number:5");
      await code.restartServer();
      await code.page.keyboard.type(" 6");
      await code.expectPainted(undefined, 1, "keyword:let number:5 number:6");
      await code.choose("toy", "Automatic");
      await code.expectPainted(undefined, 1, "");
    },

    async "a renamed file gets the grammar of its new name"(code) {
      await code.page.locator('.explorer-folders-view [aria-label="b.unknown"]').click();
      await code.expectLine("b.unknown", 1, "let 7");
      await code.press("F2");
      await code.page.locator(".explorer-folders-view input").fill("b.toy");
      await code.press("Enter");
      await code.expectPainted("b.toy", 1, "keyword:let number:7");
    },

    async "a bundled grammar gives no squiggles until it is asked for"(code) {
      const squiggled = async () => (await code.editor("t.toml").locator(".squiggly-error").count()) > 0;
      await code.open("t.toml");
      code.configure({ "derilex.languages": ["toml"] });
      await expect(true, squiggled);
      code.configure({ "derilex.languages": [] });
      await expect(false, squiggled);
      await code.expectPainted("t.toml", 2, /number:1$/);
      await code.run("derilex: Choose Grammar");
      await code.pick("toml");
      await expect(true, squiggled);
    },

    async "None can be chosen, and a setting excludes a grammar"(code) {
      await code.run("derilex: Choose Grammar");
      await code.pick("None");
      await code.expectPainted("t.toml", 2, "");
      await code.expectSquiggles("t.toml", "error", 0);
      await expect(["None", "Plain Text"], () => Promise.all([code.status(), code.language()]));
      await code.choose("None", "Automatic");
      await code.expectPainted("t.toml", 2, /number:1$/);
      code.configure({ "derilex.exclude": ["toml"] });
      await code.expectPainted("t.toml", 2, "");
      await expect([null, "Plain Text"], () => Promise.all([code.status(), code.language()]));
    },

    async "a rule of a bundled grammar can be read, and its definitions followed"(code) {
      code.write(".derilex/more.dlx", 'use json\nfiles "*.more"\ninclude json\n');
      await code.open(".derilex/more.dlx");
      await expect("derilex", () => code.status());
      await code.goTo(1, 6);
      await code.press("F12");
      await expect(/^# JSON.*\nlanguage json\b/, () => code.text("json.dlx"));
      await code.run("View: Close Editor");
      await code.untilFocused("more.dlx");
      code.configure({ "derilex.exclude": [] });
      await code.open("t.toml");
      await code.expectPainted("t.toml", 2, /number:1$/);
      await expect("toml", () => code.status());
      await code.goTo(2, 5);
      await code.run("derilex: Go to This Token's Rule");
      await expect(/^ *number += /m, () => code.text("toml.dlx"));
      await code.untilFocused("toml.dlx");
      await code.run("View: Close Editor");
      await code.untilFocused("t.toml");
    },

    async "a first line that is typed brings its grammar, and takes it away"(code) {
      code.write(".derilex/script.dlx", `firstline "#!/bin/script"\n${TOY.replace(/^(language|files) .*/gm, "")}`);
      await code.open("deploy");
      await code.page.keyboard.type("#!/bin/script\n");
      await code.expectPainted("deploy", 2, "variable:say number:1");
      await expect("script", () => code.status());
      await code.press("ArrowLeft", "Backspace");
      await code.expectPainted("deploy", 2, "");
      await expect("Plain Text", () => code.language());
    },

    async "the status item tells of a broken grammar, and leads to the error"(code) {
      await code.open("a.toy");
      code.write(".derilex/toy.dlx", `${TOY}number = )\n`);
      await expect("toy: broken grammar", () => code.status());
      await code.page.locator('[id="derilex.derilex.grammar"]').click();
      await code.untilFocused("toy.dlx");
      await code.expectCursor(10, 10);
      await code.press("Control+Shift+k");
      await code.open("a.toy");
      await expect("toy", () => code.status());
      await code.run("View: Join All Editor Groups");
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
          return spans.filter((span) => span.colour === plain && !span.styled).map((span) => span.text);
        });
      }
    },

    async "a missing binary gives one message"(code) {
      code.configure({ "derilex.path": "no-such-derilex" });
      await expect(/^derilex: cannot find "no-such-derilex"[^\n]*cargo install[^\n]*$/, () => code.notifications());
      await expect("derilex", () => code.status());
      code.configure({ "derilex.path": process.env.DERILEX });
      await expect("types", () => code.status());
    },

    async "no message has a link made of a setting"(code) {
      const link = "[Repair](command:workbench.action.showCommands)";
      // A program whose interpreter is missing fails inside the client library, which has messages of its own.
      code.write(link, "#!/no/such/shell\n");
      fs.chmodSync(code.path(link), 0o755);
      for (const settings of [
        { "derilex.grammars": [`missing ${link}`] },
        { "derilex.path": link },
        { "derilex.path": code.path(link) },
      ]) {
        await code.run("Notifications: Clear All Notifications");
        await expect("", () => code.notifications());
        code.configure(settings);
        await expect(/Repair.*command:workbench/, () => code.notifications());
        assert.equal(await code.page.locator(".notification-list-item-message a").count(), 0);
      }
    },
  }));
