// A workspace's settings name the binary and other paths only once it is trusted, and a crash heals.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { expect, runSteps, TOY } from "./harness.mjs";

const options = {
  trusted: false,
  settings: { "security.workspace.trust.startupPrompt": "never" },
  files: { "a.toy": "let 1\n", ".derilex/toy.dlx": TOY, "named/toy.dlx": TOY.replace("number ", "string ") },
  afterInstall(code) {
    code.write("wrapper", `#!/bin/sh\necho $$ >"$0.pid"\nexec "${process.env.DERILEX}" "$@"\n`);
    fs.chmodSync(code.path("wrapper"), 0o755);
    code.configure({ "derilex.path": code.path("wrapper"), "derilex.grammars": ["named"] });
  },
};

const pid = (code) => fs.readFileSync(code.path("wrapper.pid"), "utf8");

test("the server's process", (t) =>
  runSteps(t, options, {
    async "an untrusted workspace is coloured by the extension's own server and its .derilex folder"(code) {
      await code.open("a.toy");
      await code.expectPainted("a.toy", 1, "keyword:let number:1");
      assert.equal(fs.existsSync(code.path("wrapper.pid")), false);
    },

    async "a trusted one has the binary and the grammars that it names"(code) {
      await code.run("Workspaces: Manage Workspace Trust");
      await code.page.locator(".workspace-trust-editor .monaco-button", { hasText: /^Trust/ }).first().click();
      await expect(/^\d+\n$/, () => pid(code));
      await code.press("Escape");
      await code.open("a.toy");
      await code.expectPainted("a.toy", 1, "keyword:let string:1");
    },

    async "a server that dies is started again"(code) {
      await code.press("End", "2");
      await code.expectPainted("a.toy", 1, "keyword:let string:12");
      const first = pid(code);
      process.kill(Number(first), "SIGKILL");
      await expect(false, () => pid(code) === first);
      await code.page.keyboard.type(" x");
      await code.expectPainted("a.toy", 1, "keyword:let string:12 variable:x");
    },
  }));
