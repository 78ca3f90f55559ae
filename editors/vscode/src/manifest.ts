// Not part of the extension: `scripts/package-vscode` runs this in the folder that it packs, to add
// the generated parts of package.json. Its argument is the manifest of the export of `derilex.dlx`.

import * as fs from "node:fs";
import { SPARE_IDS } from "./spare-ids";

interface Manifest {
  contributes: {
    languages: object[];
    grammars: object[];
    configurationDefaults: Record<string, object>;
    semanticTokenScopes: object[];
  };
}

const SPARE_SETTINGS = {
  "editor.semanticHighlighting.enabled": true,
  // These cannot tell code from strings and comments without a TextMate grammar.
  "editor.bracketPairColorization.enabled": false,
  "editor.guides.bracketPairs": false,
  "editor.matchBrackets": "never",
  "editor.unicodeHighlight.ambiguousCharacters": false,
  // A spare language stands in for any other, also one for which the user has turned AI completions off.
  "editor.inlineSuggest.enabled": false,
};

/**
 * Copilot goes by a table of its own, in which an id that is not listed is on. An extension's default
 * replaces that table, so Copilot's own entries are repeated here.
 */
const COPILOT_LANGUAGES = {
  "*": true,
  ...Object.fromEntries(["plaintext", "markdown", "scminput", ...SPARE_IDS].map((id) => [id, false])),
};

function read(file: string): Manifest {
  return JSON.parse(fs.readFileSync(file, "utf8")) as Manifest;
}

const manifest = read("package.json");
const { contributes } = manifest;
contributes.grammars = read(String(process.argv[2])).contributes.grammars;
contributes.configurationDefaults["github.copilot.enable"] = COPILOT_LANGUAGES;
for (const id of SPARE_IDS) {
  // An empty list of aliases keeps a language out of the language picker and the status bar.
  contributes.languages.push({ id, aliases: [] });
  contributes.configurationDefaults[`[${id}]`] = SPARE_SETTINGS;
  contributes.semanticTokenScopes.push({ language: id, scopes: { regexp: ["string.regexp"] } });
}
fs.writeFileSync("package.json", JSON.stringify(manifest, null, 2));
