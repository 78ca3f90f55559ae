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
};

function read(file: string): Manifest {
  return JSON.parse(fs.readFileSync(file, "utf8")) as Manifest;
}

const manifest = read("package.json");
const { contributes } = manifest;
contributes.grammars = read(String(process.argv[2])).contributes.grammars;
for (const id of SPARE_IDS) {
  // An empty list of aliases keeps a language out of the language picker and the status bar.
  contributes.languages.push({ id, aliases: [] });
  contributes.configurationDefaults[`[${id}]`] = SPARE_SETTINGS;
  contributes.semanticTokenScopes.push({ language: id, scopes: { regexp: ["string.regexp"] } });
}
fs.writeFileSync("package.json", JSON.stringify(manifest, null, 2));
