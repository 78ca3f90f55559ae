// When a grammar becomes a file's language, and when the file keeps the one that VS Code gave it.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { BUILT_IN, expect, runSteps } from "./harness.mjs";

const LENT = /^derilex-\d+$/;
const RULES = '_ = /\\s+/\ncomment = "//" /.*/\nnumber = /[0-9]+/\nvariable = /[a-z]+/\npunctuation = /[;=]/\n';
const TEXT = "; wait = 5\n";

const { configuration } = JSON.parse(fs.readFileSync(`${BUILT_IN}/copilot/package.json`, "utf8")).contributes;
const COPILOT_ENABLE = configuration.map(({ properties }) => properties["github.copilot.enable"]).find(Boolean);

/** Stands in for Copilot, which is off in the tests. It declares its setting, and writes down what it finds for the active file. */
const OBSERVER = {
  manifest: {
    main: "./extension.js",
    activationEvents: ["*"],
    contributes: { configuration: { properties: { "github.copilot.enable": COPILOT_ENABLE } } },
  },
  files: {
    "extension.js": `
      const vscode = require("vscode");
      exports.activate = () => setInterval(() => {
        const document = vscode.window.activeTextEditor?.document;
        if (!document) return;
        const all = vscode.workspace.getConfiguration(undefined, document);
        const seen = { id: document.languageId, copilot: all.get("github.copilot.enable"), inline: all.get("editor.inlineSuggest.enabled") };
        require("fs").writeFileSync(__dirname + "/../../observed.json", JSON.stringify(seen));
      }, 200);`,
  },
};

const options = {
  extensions: { observer: OBSERVER },
  settings: { "[plaintext]": { "editor.lineNumbers": "off" }, "files.associations": { "Kept.conf": "ini", "*.py": "plaintext" } },
  files: {
    ".derilex/settings.dlx": `files "*.{conf,txt,env}"\n${RULES}`,
    ".derilex/lua.dlx": `files "*.lua"\n${RULES}`,
    "prod.tfvars": "n = 1\n",
    "customers.csv": "name,age\nann,1\n",
    "plain.py": "n = 1\n",
    "secrets.toml": "n = 1\n",
    ...Object.fromEntries(["a.conf", "b.conf", "kept.conf", "a.lua", "notes.txt", "prod.env"].map((name) => [name, TEXT])),
  },
};

const hasLineNumbers = async (code, name) => (await code.editor(name).locator(".line-numbers").count()) > 0;

/** Opens a file, and checks that it has this grammar and still this language. */
async function expectKept(code, name, grammar, language) {
  await code.open(name);
  await expect(grammar, () => code.status());
  await code.untilServerHasAnswered();
  assert.equal(await code.languageId(name), language);
}

async function expectToggled(code, name, expected) {
  await code.press("Control+/");
  await code.expectLine(name, 1, expected);
  await code.press("Control+z");
}

test("a file's language", (t) =>
  runSteps(t, options, {
    async "a file that a bundled grammar colours stays Plain Text, with its settings"(code) {
      for (const [name, grammar] of [["prod.tfvars", "hcl"], ["customers.csv", "csv"], ["secrets.toml", "toml"]]) {
        await expectKept(code, name, grammar, "plaintext");
        await code.expectPainted(name, 1, /^variable:n/);
        assert.equal(await hasLineNumbers(code, name), false);
      }
    },

    async "it still toggles the grammar's comment"(code) {
      await code.expectComments("toml", "#");
      await expectToggled(code, "secrets.toml", "# n = 1");
    },

    async "a bundled grammar that is listed becomes the language"(code) {
      code.configure({ "derilex.languages": ["toml"] });
      await expect(LENT, () => code.languageId("secrets.toml"));
      code.configure({ "derilex.languages": [] });
      await expect("plaintext", () => code.languageId("secrets.toml"));
    },

    async "no bundled grammar colours a file that the user has made Plain Text"(code) {
      await expectKept(code, "plain.py", null, "plaintext");
      assert.equal(await code.status(), null);
    },

    async "a project's grammar does not become the language of text and .env files"(code) {
      await expectKept(code, "prod.env", "settings", "dotenv");
      await expectKept(code, "notes.txt", "settings", "plaintext");
      await code.expectPainted("notes.txt", 1, "variable:wait number:5");
      await code.expectComments("settings", "//");
      await expectToggled(code, "notes.txt", "// ; wait = 5");
    },

    async "a language that the grammar names, or that the user has associated, is kept"(code) {
      await expectKept(code, "a.lua", "lua", "lua");
      await expectKept(code, "kept.conf", "settings", "ini");
    },

    async "any other language gives way, with its colours and its comment"(code) {
      await code.open("a.conf");
      await code.expectComments("settings", "//");
      await code.expectPainted("a.conf", 1, "variable:wait number:5");
      await expectToggled(code, "a.conf", "// ; wait = 5");
    },

    async "AI completions are off in a lent language, and Copilot's own defaults stand"(code) {
      const id = await code.languageId("a.conf");
      await expect({ id, copilot: false, inline: false, others: COPILOT_ENABLE.default }, () => {
        const seen = JSON.parse(fs.readFileSync(`${code.work}/observed.json`, "utf8"));
        const others = Object.fromEntries(Object.entries(seen.copilot).filter(([key]) => !LENT.test(key)));
        return { ...seen, copilot: seen.copilot[id], others };
      });
    },

    async "both kinds of file have colours under Light High Contrast"(code) {
      const colours = async (name) => new Set((await code.spans(name))[0].map(({ colour }) => colour)).size;
      code.configure({ "workbench.colorTheme": "Default High Contrast Light" });
      await code.page.waitForSelector(".monaco-workbench.hc-light");
      for (const name of ["secrets.toml", "a.conf"]) {
        await code.open(name);
        await expect(true, async () => (await colours(name)) >= 3);
      }
      code.configure({ "workbench.colorTheme": undefined });
    },

    async "a change of files.associations, which resets every language, is no choice of the user's"(code) {
      await code.open("b.conf");
      await expect(LENT, () => code.languageId("b.conf"));
      code.configure({ "files.associations": { "b.conf": "ini" } });
      await expect("ini", () => code.languageId("b.conf"));
      await expectKept(code, "b.conf", "settings", "ini");
      await code.open("a.conf");
      await expect(LENT, () => code.languageId("a.conf"));
    },

    async "the old language comes back when the grammar goes"(code) {
      code.configure({ "derilex.exclude": ["settings"] });
      await expect("properties", () => code.languageId("a.conf"));
      code.configure({ "derilex.exclude": [] });
      await expect(LENT, () => code.languageId("a.conf"));
    },

    async "a language that the user picks is kept, also after a reload"(code) {
      await code.choose("settings", "Change Language Mode…");
      await expect(/Select Language Mode/, () => code.page.locator(".quick-input-box input").getAttribute("placeholder"));
      await code.pick("Rust");
      await expect("rust", () => code.languageId("a.conf"));
      await expectKept(code, "a.conf", "settings", "rust");
      await code.reload();
      await expectKept(code, "a.conf", "settings", "rust");
    },
  }));
