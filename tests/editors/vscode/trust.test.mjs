// A workspace's setting names the binary only once the workspace is trusted.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { expect, runSteps, TOY } from "./harness.mjs";

const options = {
  trusted: false,
  settings: { "security.workspace.trust.startupPrompt": "never" },
  files: { "a.toy": "let 1\n", ".derilex/toy.dlx": TOY },
  afterInstall(code) {
    code.write("wrapper", `#!/bin/sh\ntouch "$0.ran"\nexec "${process.env.DERILEX}" "$@"\n`);
    fs.chmodSync(code.path("wrapper"), 0o755);
    code.write(".vscode/settings.json", JSON.stringify({ "derilex.path": code.path("wrapper") }));
  },
};

test("workspace trust", (t) =>
  runSteps(t, options, {
    async "an untrusted workspace is coloured by the extension's own server"(code) {
      await code.open("a.toy");
      await code.expectPainted("a.toy", 1, "keyword:let number:1");
      assert.equal(fs.existsSync(code.path("wrapper.ran")), false);
    },

    async "a trusted one runs the binary that it names"(code) {
      await code.run("Workspaces: Manage Workspace Trust");
      await code.page.locator(".workspace-trust-editor .monaco-button", { hasText: /^Trust/ }).first().click();
      await expect(true, () => fs.existsSync(code.path("wrapper.ran")));
    },
  }));
