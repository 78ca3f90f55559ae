// In Restricted Mode, a grammar in the workspace must not colour code that the user may be reading in
// order to decide about trust: it could paint live code as a comment.
//
// The server finds grammars, and the guests of grammars, in the `.derilex` folders above a document.
// So it is told that such a document lies in a folder that does not exist. From there it sees only the
// grammars of the user, of other extensions and of its own.

import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

const MISSING_FOLDER = vscode.Uri.file(path.join(path.parse(os.homedir()).root, "derilex-restricted-mode"));

/** The document's path below the missing folder, so that globs still match. The query holds its real URI. */
export function isolatedUri(uri: vscode.Uri): string {
  const below = path.posix.normalize(`/${uri.path}`);
  return MISSING_FOLDER.with({ path: MISSING_FOLDER.path + below, query: uri.toString() }).toString();
}

/** Translates between the editor's URIs and those that the server knows. */
export class ServerUris {
  private readonly isolated = new Set<string>();

  isIsolated(uri: vscode.Uri): boolean {
    return this.isolated.has(uri.toString());
  }

  /** Call this only while the document is closed in the server. */
  setIsolated(uri: vscode.Uri, isolated: boolean): void {
    if (isolated) this.isolated.add(uri.toString());
    else this.isolated.delete(uri.toString());
  }

  readonly code2Protocol = (uri: vscode.Uri): string => (this.isIsolated(uri) ? isolatedUri(uri) : uri.toString());

  readonly protocol2Code = (text: string): vscode.Uri => {
    const uri = vscode.Uri.parse(text);
    return uri.scheme === "file" && uri.query ? vscode.Uri.parse(uri.query) : uri;
  };
}
