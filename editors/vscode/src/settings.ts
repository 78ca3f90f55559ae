// The user's settings. The binary is always found as an absolute path, so that no program is ever
// picked up from the workspace by accident. VS Code hides an untrusted workspace's values for all of
// derilex's settings: see `restrictedConfigurations` in package.json.

import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";
import { strings } from "./extension-manifests";

function setting<T>(name: string, fallback: T): T {
  return vscode.workspace.getConfiguration("derilex").get(name, fallback);
}

function expandHome(file: string): string {
  return file.replace(/^~(?=[/\\])/, () => os.homedir());
}

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return path.isAbsolute(file) && fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

/** Throws an error that says how to install the binary if there is none. */
export function binary(extensionPath: string): string {
  const named = expandHome(setting("path", ""));
  const wanted = named || path.join(extensionPath, "bin", "derilex");
  const folders = path.basename(wanted) === wanted ? (process.env.PATH ?? "").split(path.delimiter) : [""];
  const found = folders
    .map((folder) => path.join(folder, wanted))
    .flatMap((file) => [file, `${file}.exe`])
    .find(isProgram);
  if (found === undefined) {
    throw new Error(
      `cannot find "${wanted}". Run "cargo install --locked --path server" in the derilex repository and ` +
        `set derilex.path to "derilex"${named ? ", or clear that setting to use the extension's own server" : ""}.`,
    );
  }
  return found;
}

/** A setting is whatever JSON the user wrote. */
function list(name: string): string[] {
  return strings(setting<unknown>(name, []));
}

/** In an untrusted workspace, paths into it are left out, even those in the user's own settings. */
export function grammarPaths(): string[] {
  const root = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? os.homedir();
  return list("grammars")
    .map((file) => path.resolve(root, expandHome(file)))
    .filter((file) => vscode.workspace.isTrusted || !vscode.workspace.getWorkspaceFolder(vscode.Uri.file(file)));
}

export function languages(): string[] {
  return list("languages");
}

export function exclude(): string[] {
  return list("exclude");
}

/** The user's own value. The manifest's default for Plain Text would override it. */
export function semanticHighlightingIsOff(): boolean {
  return vscode.workspace.getConfiguration("editor").get("semanticHighlighting.enabled") === false;
}

/** Matches globs as VS Code does for languages: case is ignored, and one without `/` is for the file's name. */
export function matchesAny(globs: string[], uri: vscode.Uri): boolean {
  const filters = globs.map((glob) => ({ pattern: (glob.includes("/") ? glob : `**/${glob}`).toLowerCase() }));
  // `match` reads only these two fields.
  const document = { uri: uri.with({ path: uri.path.toLowerCase() }), languageId: "" } as vscode.TextDocument;
  return vscode.languages.match(filters, document) > 0;
}

/** The language that `files.associations` gives a file. Of several globs that match, the longest counts. */
export function associatedLanguage(uri: vscode.Uri): string | undefined {
  const associations = vscode.workspace.getConfiguration("files").get<Record<string, string> | null>("associations") ?? {};
  const matching = Object.entries(associations).filter(([glob]) => matchesAny([glob], uri));
  return matching.sort(([a], [b]) => b.length - a.length)[0]?.[1];
}
