// What a workspace's grammars and settings can do before and after it is trusted, and that a crash heals.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { expect, runSteps, TOY } from "./harness.mjs";

/** A grammar that paints every line as a comment. */
const painter = (header) => `${header}\n_ = /\\s+/\ncomment = /\\S.*/\n`;

/** Files that the editor or a bundled grammar knows, with the language and colours that they have without the workspace's grammars. */
const KNOWN = {
  "by-glob.rb": ["x = 1", "ruby", /number:1$/],
  "by-id.java": ["int x = 1;", "java", /number:1/],
  "by-line.pl": ["#!painted\nprint 1;", "perl", "function:print"],
  "by-name.toml": ["x = 1", "plaintext", /number:1$/],
  "guest.livemd": ["```js\nx = 1", "plaintext", /number:1$/],
  "associated.ps1": ["x = 1", "plaintext", ""],
  "notes.txt": ["x = 1", "plaintext", ""],
};
const lastLine = (name) => KNOWN[name][0].split("\n").length;

const options = {
  trusted: false,
  settings: { "security.workspace.trust.startupPrompt": "never", "derilex.grammars": ["relative"] },
  files: {
    ...Object.fromEntries(Object.entries(KNOWN).map(([name, [text]]) => [name, text])),
    "a.toy": "let 1\n",
    "fences.md": "```rb\nx = 1\n```\n\n```toml\nx = 1\n```\n",
    ".derilex/toy.dlx": TOY,
    ".derilex/globs.dlx": painter('files "*.{rb,ps1,txt}"\nfirstline "#!painted"'),
    ".derilex/java.dlx": painter("language java"),
    ".derilex/toml.dlx": painter('files "*.toml"'),
    ".derilex/javascript.dlx": painter("language javascript js"),
    "relative/ruby.dlx": painter('files "*.rb"'),
    "named/toy.dlx": TOY.replace("number ", "string "),
  },
  afterInstall(code) {
    code.write("wrapper", `#!/bin/sh\necho $$ >"$0.pid"\nexec "${process.env.DERILEX}" "$@"\n`);
    fs.chmodSync(code.path("wrapper"), 0o755);
    code.configure({ "derilex.path": code.path("wrapper"), "derilex.grammars": ["named"] });
    code.configure({ "derilex.languages": ["toml"], "files.associations": { "*.ps1": "plaintext" } });
  },
};

const pid = (code) => fs.readFileSync(code.path("wrapper.pid"), "utf8");

test("workspace trust and the server's process", (t) =>
  runSteps(t, options, {
    async "an untrusted workspace is coloured by the extension's own server and its .derilex folder"(code) {
      await code.open("a.toy");
      await code.expectPainted("a.toy", 1, "keyword:let number:1");
      assert.equal(fs.existsSync(code.path("wrapper.pid")), false);
      await code.expectComments("toy", "#");
      assert.equal(await code.languageId("a.toy"), "plaintext");
    },

    async "its grammars leave alone what the editor or a bundled grammar knows"(code) {
      await code.run("View: New Editor Group to the Right");
      for (const [name, [, language, colours]] of Object.entries(KNOWN)) {
        await code.open(name);
        await expect({ "by-name.toml": "toml", "guest.livemd": "markdown" }[name] ?? null, () => code.status());
        await code.untilServerHasAnswered();
        await code.expectPainted(name, lastLine(name), colours);
        assert.equal(await code.languageId(name), language);
      }
    },

    async "they colour no fence, and bundled grammars still do"(code) {
      await code.open("fences.md");
      await code.expectPainted("fences.md", 6, /number:1$/);
      await code.expectPainted("fences.md", 2, /number:1$/);
    },

    async "the user can choose one of them, or a bundled one, for a file"(code) {
      await code.open("by-name.toml");
      await code.choose("toml", "toy");
      await code.expectPainted("by-name.toml", 1, "variable:x number:1");
      await code.expectSquiggles("by-name.toml", "error", 1);
      await code.choose("toy", "json");
      await code.expectPainted("by-name.toml", 1, "number:1");
      await code.expectSquiggles("by-name.toml", "error", 2);
      await code.choose("json", "Automatic");
      await code.expectSquiggles("by-name.toml", "error", 0);
    },

    async "a trusted one has the binary and the grammars that it names"(code) {
      await code.run("Workspaces: Manage Workspace Trust");
      await code.page.locator(".workspace-trust-editor .monaco-button", { hasText: /^Trust/ }).first().click();
      await expect(/^\d+\n$/, () => pid(code));
      await code.page.getByRole("button", { name: /^Close Modal Editor/ }).click();
      await code.page.locator(".workspace-trust-editor").waitFor({ state: "hidden" });
      await code.expectPainted("a.toy", 1, "keyword:let string:1");
    },

    async "and its grammars serve what they claim"(code) {
      await code.expectPainted("by-name.toml", 1, "comment:x = 1");
      await code.open("guest.livemd");
      await code.expectPainted("guest.livemd", 2, "comment:x = 1");
      await code.open("by-glob.rb");
      await code.expectPainted("by-glob.rb", 1, "comment:x = 1");
      await code.open("fences.md");
      await code.expectPainted("fences.md", 2, /^comment:x\b(?!.*number)/);
      await code.expectPainted("fences.md", 6, "comment:x = 1");
    },

    async "a server that dies is started again"(code) {
      await code.press("Control+1");
      await code.untilFocused("a.toy");
      await code.press("End", "2");
      await code.expectPainted("a.toy", 1, "keyword:let string:12");
      const first = pid(code);
      process.kill(Number(first), "SIGKILL");
      await expect(false, () => pid(code) === first);
      await code.page.keyboard.type(" x");
      await code.expectPainted("a.toy", 1, "keyword:let string:12 variable:x");
    },
  }));
