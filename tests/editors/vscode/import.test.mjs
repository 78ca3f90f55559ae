// "Import a TextMate Grammar", from a file, from one of VS Code's own extensions, and from an extension
// that runs on the user's side of a remote window.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { expect, runSteps } from "./harness.mjs";

const ROVER = `scopeName: source.rover
fileTypes: [rover]
patterns:
  - { name: keyword.control.rover, match: '\\b(go|turn)\\b' }
  - { name: constant.numeric.rover, match: '[0-9]+' }
`;

/** It runs in the browser, where derilex on the server cannot see it, as over SSH. */
const LOCAL = {
  manifest: {
    browser: "./extension.js",
    contributes: {
      languages: [{ id: "crane", extensions: [".crane"] }],
      grammars: [
        { language: "crane", scopeName: "source.crane", path: "./crane/grammar.json" },
        { scopeName: "source.loads", path: "./loads/grammar.json" },
        { scopeName: "source.missing", path: "./missing.json" },
      ],
    },
  },
  files: {
    "extension.js": "",
    "crane/grammar.json": JSON.stringify({
      scopeName: "source.crane",
      patterns: [{ name: "keyword.control", match: "lift" }, { include: "source.loads" }],
    }),
    "loads/grammar.json": JSON.stringify({ scopeName: "source.loads", patterns: [{ name: "constant.numeric", match: "[0-9]+t" }] }),
  },
};

const options = { files: { "rover.tmLanguage.yaml": ROVER, "a.rover": "go 12 @\n" }, extensions: { crane: LOCAL } };

test("importing a TextMate grammar", (t) =>
  runSteps(t, options, {
    async "a file becomes a grammar that colours its language"(code) {
      await code.run("derilex: Import a TextMate Grammar");
      await code.pick("File", "From a File…");
      await code.take("rover.tmLanguage.yaml");
      await code.expectPainted("rover.dlx", 1, /^comment:# Imported from the TextMate grammar rover/);
      await code.open("a.rover");
      await code.expectPainted("a.rover", 1, /^keyword:go number:12/);
      await code.expectSquiggles("a.rover", "error", 0);
    },

    async "an installed extension's grammar gets that extension's files"(code) {
      await code.run("derilex: Import a TextMate Grammar");
      await code.pick("clojure");
      await expect(/clojure\.dlx is imported/, async () => String(await code.notifications()));
      await code.expectPainted("clojure.dlx", 1, /^comment:# Imported from/);
      assert.match(fs.readFileSync(code.path(".derilex/clojure.dlx"), "utf8"), /^language clojure\nfiles "\*\.clj" /m);
    },

    async "an extension on the user's own computer is reached too, with what its grammar includes"(code) {
      await code.run("derilex: Import a TextMate Grammar");
      await code.row("From a File…").waitFor();
      await code.page.locator(".quick-input-box input").fill("crane");
      assert.equal(await code.row("crane").count(), 0);
      await code.take("From an Extension on This Computer…");
      await code.pick("crane");
      await code.expectPainted("crane.dlx", 1, /^comment:# Imported from/);
      assert.match(fs.readFileSync(code.path(".derilex/crane.dlx"), "utf8"), /^language crane\nfiles "\*\.crane"$/m);
      code.write("a.crane", "lift 5t");
      assert.match(code.shell("derilex lex a.crane"), /keyword.*lift.*numeric.*5t/s);
    },
  }));
