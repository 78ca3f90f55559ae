// Lets the user choose a TextMate grammar, and makes it and those that it may include files that the
// `derilex` binary can read. In a remote window, some of them are first copied from the user's computer.

import * as fs from "node:fs/promises";
import * as path from "node:path";
import * as vscode from "vscode";
import { installExtension } from "../install";
import { withoutIcons } from "../messages";
import { type Description, installedGrammars, LOCAL_GRAMMARS, type LocalGrammar } from "./installed";

type Installed = Description & { file: string };

export interface Source extends Partial<Description> {
  file: string;
  /** Folders of grammars for its includes. */
  others: string[];
}

/** Each copy gets a folder of its own, since the grammars of two extensions may have one file name. */
async function copy(scratch: string, name: string, content: string | Uint8Array): Promise<string> {
  const file = path.join(await fs.mkdtemp(scratch + path.sep), path.basename(name));
  await fs.writeFile(file, content);
  return file;
}

/** Undefined if the extension in `local/` is not running. */
function askLocalExtension(): Thenable<LocalGrammar[] | undefined> {
  const progress = { location: vscode.ProgressLocation.Window, title: "derilex: reading your extensions' grammars" };
  return vscode.window.withProgress(progress, () => vscode.commands.executeCommand<LocalGrammar[]>(LOCAL_GRAMMARS).then(undefined, () => undefined));
}

async function chooseFile(scratch: string): Promise<string | undefined> {
  const [uri] = (await vscode.window.showOpenDialog({ title: "TextMate grammar to import", openLabel: "Import" })) ?? [];
  if (!uri || uri.scheme === "file") return uri?.fsPath;
  // The dialog of a remote window has a Show Local button.
  return copy(scratch, uri.path, await vscode.workspace.fs.readFile(uri));
}

const FROM_FILE = { label: "From a File…", description: "JSON, plist or YAML", alwaysShow: true };
const FROM_LOCAL = {
  label: "From an Extension on This Computer…",
  description: 'installs "derilex: Local Grammars", which can read them',
  alwaysShow: true,
};

function pick(installed: Installed[], actions: vscode.QuickPickItem[]) {
  const items = installed.map((grammar) => ({
    label: withoutIcons(grammar.language ?? grammar.scope),
    description: withoutIcons(`${grammar.scope}  ${grammar.extension}`),
    grammar,
  }));
  items.sort((a, b) => Number(!a.grammar.language) - Number(!b.grammar.language) || a.label.localeCompare(b.label));
  return vscode.window.showQuickPick<vscode.QuickPickItem & { grammar?: Installed }>(
    [...actions, { label: "installed extensions", kind: vscode.QuickPickItemKind.Separator }, ...items],
    { placeHolder: "TextMate grammar to import", matchOnDescription: true },
  );
}

/** Copies go into the folder `scratch`. */
export async function chooseSource(extensionPath: string, scratch: string): Promise<Source | undefined> {
  const local = vscode.env.remoteName === undefined ? [] : await askLocalExtension();
  const installed: Installed[] = installedGrammars().flatMap(({ uri, ...rest }) => (uri.scheme === "file" ? [{ ...rest, file: uri.fsPath }] : []));
  for (const { fileName, text, ...rest } of local ?? []) installed.push({ ...rest, file: await copy(scratch, fileName, text) });

  const picked = await pick(installed, local ? [FROM_FILE] : [FROM_FILE, FROM_LOCAL]);
  if (picked === FROM_LOCAL) {
    const vsix = path.join(extensionPath, "local-grammars.vsix");
    if (await installExtension(vsix, async () => (await askLocalExtension()) !== undefined)) return chooseSource(extensionPath, scratch);
    throw new Error("reload the window, and import again.");
  }
  const file = picked === FROM_FILE ? await chooseFile(scratch) : picked?.grammar?.file;
  if (file === undefined) return undefined;

  // A file may lie in a huge folder, so its neighbours count only where grammars are kept.
  const neighbours = [path.dirname(file)].filter((own) => /^(syntaxes|grammars)$/i.test(path.basename(own)));
  const others = new Set([...neighbours, ...installed.map((grammar) => path.dirname(grammar.file))]);
  return { ...picked?.grammar, file, others: [...others] };
}
