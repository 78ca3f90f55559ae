// "Import a TextMate Grammar": turns a file, or an installed extension's grammar, into a `.dlx`.

import { existsSync } from "node:fs";
import * as fs from "node:fs/promises";
import * as path from "node:path";
import * as vscode from "vscode";
import { inScratchFolder, run } from "../command-line";
import { openBeside, projectFolder } from "../grammars";
import * as messages from "../messages";
import * as settings from "../settings";
import { chooseSource, type Source } from "./sources";

/** An extension says in its manifest, not in the grammar, which language and files that is for. */
function withManifest(text: string, { language, globs = [] }: Source): string {
  const own = /^files /m.test(text) ? [] : globs.filter((glob) => /^[\w.*+\-/]+$/.test(glob));
  return text.replace(/^language .*$/m, (line) => {
    const first = language && /^[a-z][\w+-]*$/i.test(language) ? `language ${language}` : line;
    return own.length > 0 ? `${first}\nfiles "${own.join('" "')}"` : first;
  });
}

/** The text of the `.dlx` and the importer's warnings, or undefined if the user chose no grammar. */
function convert(extensionPath: string, cwd: string): Promise<{ text: string; stderr: string } | undefined> {
  return inScratchFolder(async (scratch) => {
    const source = await chooseSource(extensionPath, scratch);
    if (!source) return undefined;
    const args = ["import", ...source.others.map((other) => `--with=${other}`), "--", source.file];
    const progress = { location: vscode.ProgressLocation.Window, title: "derilex: importing the grammar" };
    const { stdout, stderr } = await vscode.window.withProgress(progress, () => run(settings.binary(extensionPath), args, cwd));
    return { text: withManifest(stdout, source), stderr };
  });
}

export async function importGrammar(extensionPath: string, log: vscode.LogOutputChannel): Promise<void> {
  const folder = await projectFolder();
  const converted = folder && (await convert(extensionPath, folder));
  if (!converted) return;

  const { text, stderr } = converted;
  const name = `${/^language (\S+)/m.exec(text)?.[1] ?? "imported"}.dlx`;
  const file = path.join(folder, ".derilex", name);
  const exists = existsSync(file);
  if (exists && !(await messages.show("warning", `.derilex/${name} already exists.`, "Replace It"))) return;
  await fs.mkdir(path.dirname(file), { recursive: true });
  await fs.writeFile(file, text, { flag: exists ? "w" : "wx" });
  await openBeside(file);

  if (stderr) log.warn(stderr.trim());
  const count = stderr.split("warning[inexact-import]").length - 1;
  const places = count === 1 ? "one place" : `${String(count)} places`;
  const differs = count === 0 ? "" : ` It can differ from it in ${places}, marked "inexact".`;
  const report = `.derilex/${name} is imported, and keeps the original's licence.${differs}`;
  if (await messages.show("info", report, count > 0 ? "Show Log" : undefined)) log.show();
}
