// The user's settings. The binary is always found as an absolute path, so that no program is ever
// picked up from the workspace by accident. VS Code hides the settings of an untrusted workspace that
// name a path: see `restrictedConfigurations` in package.json.

import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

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
function strings(name: string): string[] {
  const value = setting<unknown>(name, []);
  return Array.isArray(value) ? value.filter((item) => typeof item === "string") : [];
}

export function grammarPaths(): string[] {
  const root = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? os.homedir();
  return strings("grammars").map((file) => path.resolve(root, expandHome(file)));
}

export function languages(): string[] {
  return strings("languages");
}

export function exclude(): string[] {
  return strings("exclude");
}
