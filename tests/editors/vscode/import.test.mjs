// "Import a TextMate Grammar", from a file and from one of VS Code's own extensions.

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

const options = { files: { "rover.tmLanguage.yaml": ROVER, "a.rover": "go 12 @\n" } };

test("importing a TextMate grammar", (t) =>
  runSteps(t, options, {
    async "a file becomes a grammar that colours its language"(code) {
      await code.run("derilex: Import a TextMate Grammar");
      await code.pick("File", "From a File…");
      await code.row("rover.tmLanguage.yaml").click();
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
  }));
