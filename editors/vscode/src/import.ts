// "Import a TextMate Grammar": turns a file, or an installed extension's grammar, into a `.dlx`.

import { existsSync } from "node:fs";
import * as fs from "node:fs/promises";
import * as path from "node:path";
import * as vscode from "vscode";
import { run } from "./command-line";
import { textMateGrammars, type TextMateGrammar } from "./contributions";
import { openBeside, projectFolder } from "./grammars";
import * as messages from "./messages";

type Choice = Pick<TextMateGrammar, "file"> & Partial<TextMateGrammar>;

async function choose(installed: TextMateGrammar[]): Promise<Choice | undefined> {
  const items = installed.map((grammar) => ({
    label: messages.withoutIcons(grammar.language ?? grammar.scope),
    description: messages.withoutIcons(`${grammar.scope}  ${grammar.extension}`),
    grammar,
  }));
  items.sort((a, b) => Number(!a.grammar.language) - Number(!b.grammar.language) || a.label.localeCompare(b.label));
  const picked = await vscode.window.showQuickPick<vscode.QuickPickItem & { grammar?: TextMateGrammar }>(
    [
      { label: "From a File…", description: "JSON, plist or YAML", alwaysShow: true },
      { label: "installed extensions", kind: vscode.QuickPickItemKind.Separator },
      ...items,
    ],
    { placeHolder: "TextMate grammar to import", matchOnDescription: true },
  );
  if (!picked || picked.grammar) return picked?.grammar;
  const [uri] = (await vscode.window.showOpenDialog({ title: "TextMate grammar to import", openLabel: "Import" })) ?? [];
  return uri && { file: uri.fsPath };
}

/** An extension says in its manifest, not in the grammar, which language and files that is for. */
function withManifest(text: string, { language, globs = [] }: Choice): string {
  const own = /^files /m.test(text) ? [] : globs.filter((glob) => /^[\w.*+\-/]+$/.test(glob));
  return text.replace(/^language .*$/m, (line) => {
    const first = language && /^[a-z][\w+-]*$/i.test(language) ? `language ${language}` : line;
    return own.length > 0 ? `${first}\nfiles "${own.join('" "')}"` : first;
  });
}

export async function importGrammar(binary: string, log: vscode.LogOutputChannel): Promise<void> {
  const folder = await projectFolder();
  const installed = textMateGrammars();
  const choice = folder && (await choose(installed));
  if (!choice) return;

  // A file may lie in a huge folder, so its neighbours count only where grammars are kept.
  const neighbours = [path.dirname(choice.file)].filter((own) => /^(syntaxes|grammars)$/i.test(path.basename(own)));
  const others = new Set([...neighbours, ...installed.map(({ file }) => path.dirname(file))]);
  const args = ["import", ...[...others].map((other) => `--with=${other}`), "--", choice.file];
  const progress = { location: vscode.ProgressLocation.Window, title: "derilex: importing the grammar" };
  const { stdout, stderr } = await vscode.window.withProgress(progress, () => run(binary, args, folder));

  const text = withManifest(stdout, choice);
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
