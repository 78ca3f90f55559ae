// The TextMate grammars of the extensions that run in this extension host. The extension in `local/`
// shares this file and may run in a browser, so it uses nothing of Node.

import * as vscode from "vscode";
import { entries, globsOf, strings } from "../extension-manifests";

export interface Description {
  scope: string;
  extension: string;
  language: string | undefined;
  /** For that language's files. */
  globs: string[];
}

/** A grammar as it travels from the user's own computer to a remote extension host. */
export interface LocalGrammar extends Description {
  fileName: string;
  text: string;
}

/** The command of the extension in `local/`. It returns a list of `LocalGrammar`. */
export const LOCAL_GRAMMARS = "derilex.localGrammars";

export function installedGrammars(): (Description & { uri: vscode.Uri })[] {
  return vscode.extensions.all.flatMap((extension) =>
    entries(extension, "grammars").flatMap(({ path, scopeName: scope, language }) => {
      if (typeof path !== "string" || typeof scope !== "string") return [];
      const globs = entries(extension, "languages").filter(({ id }) => id === language).flatMap(globsOf);
      const [id] = strings([language]);
      return [{ uri: vscode.Uri.joinPath(extension.extensionUri, path), scope, extension: extension.id, language: id, globs }];
    }),
  );
}
