// Takes the README's screenshots of the sample beside its grammar. Run by scripts/screenshot.

import fs from "node:fs";
import { expect, ROOT, withVSCode } from "./harness.mjs";

const [GRAMMAR, SAMPLE] = [".derilex/rover.dlx", "patrol.rover"];

const options = {
  files: Object.fromEntries([GRAMMAR, SAMPLE].map((name) => [name, fs.readFileSync(`${ROOT}/editors/sample/${name}`)])),
  pageOptions: { viewport: { width: 1080, height: 500 }, deviceScaleFactor: 1.5 },
  settings: {
    "breadcrumbs.enabled": false,
    "editor.fontFamily": "DejaVu Sans Mono",
    "editor.hover.above": false,
    "editor.lineNumbersMinChars": 3,
    "editor.occurrencesHighlight": "off",
    "editor.matchBrackets": "never",
    "editor.scrollBeyondLastLine": false,
    "editor.showFoldingControls": "mouseover",
    "window.commandCenter": false,
    "window.title": "derilex",
    "workbench.activityBar.location": "hidden",
  },
};

await withVSCode(options, async (code) => {
  await code.open(GRAMMAR);
  await code.run("View: New Editor Group to the Right");
  await code.open(SAMPLE);
  await code.run("View: Toggle Primary Side Bar Visibility");
  await code.expectPainted(SAMPLE, 2, "keyword:plan variable:patrol");
  await code.expectSquiggles(SAMPLE, "error", 1);
  await code.goTo(15, 8);

  // Each change of theme tokenizes again. The first pass may have given up on a line while its regexes compiled.
  for (const [theme, name] of [["Light Modern", "vscode-light"], ["Dark Modern", "vscode"]]) {
    code.configure({ "workbench.colorTheme": theme });
    await code.page.waitForSelector(`.monaco-workbench.${name === "vscode" ? "vs-dark" : "vs"}`);
    await code.run("Notifications: Clear All Notifications");
    await code.run("Show or Focus Hover");
    await expect(/@/, () => code.visibleText(".monaco-hover"));
    await code.page.screenshot({ path: `${ROOT}/docs/images/${name}.png`, animations: "disabled" });
    await code.press("Escape");
    console.log(`wrote docs/images/${name}.png`);
  }
});
