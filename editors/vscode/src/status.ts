// The status item, which names the active file's grammar and says when it is broken.

import * as vscode from "vscode";
import type { Documents } from "./documents";
import { isSpare } from "./languages";
import { withoutIcons } from "./messages";
import type * as protocol from "./protocol";
import type { Server } from "./server";

type Status = Pick<vscode.StatusBarItem, "text" | "tooltip" | "command">;

const NONE: Status = { text: "$(symbol-color) None", tooltip: "derilex is off for this file", command: "derilex.choose" };
const STOPPED: Status = {
  text: "$(debug-disconnect) derilex",
  tooltip: "The server is not running. Click to start it.",
  command: "derilex.restart",
};

/** Says what Toggle Line Comment and Toggle Block Comment write. */
function describeComments({ lineComments, blockComments }: protocol.Conventions): string {
  const comments = [...lineComments.slice(0, 1), ...blockComments.slice(0, 1).map((pair) => pair.join(" "))];
  return `\nComments: ${comments.join(" and ") || "none"}`;
}

function statusOf({ name, path, error }: protocol.ActiveGrammar, conventions: protocol.Conventions | undefined): Status {
  if (!error) {
    const tooltip = `derilex colours this file with ${path ?? "a bundled grammar"}${conventions ? describeComments(conventions) : ""}`;
    return { text: `$(symbol-color) ${withoutIcons(name)}`, tooltip, command: "derilex.choose" };
  }
  const effect = error.stale ? "Its last working version colours this file." : "This file has no colours.";
  return {
    text: `$(error) ${withoutIcons(name)}: broken grammar`,
    tooltip: `The grammar has an error: ${error.message}\n${effect} Click to go to the error.`,
    command: "derilex.error",
  };
}

export function showStatus(server: Server, documents: Documents): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("grammar", vscode.StatusBarAlignment.Right, 100);
  item.name = "derilex grammar";
  const withoutGrammar = (document: vscode.TextDocument): Status | undefined => {
    if (documents.choice(document) === false) return NONE;
    return !server.client && isSpare(document.languageId) ? STOPPED : undefined;
  };
  const update = (): void => {
    const document = vscode.window.activeTextEditor?.document;
    const grammar = document && documents.grammar(document);
    void vscode.commands.executeCommand("setContext", "derilex.coloured", grammar !== undefined);
    void vscode.commands.executeCommand("setContext", "derilex.broken", grammar?.error !== undefined);
    const status = grammar ? statusOf(grammar, documents.conventions(document)) : document && withoutGrammar(document);
    if (!status) {
      item.hide();
      return;
    }
    Object.assign(item, status);
    item.backgroundColor = grammar?.error && new vscode.ThemeColor("statusBarItem.errorBackground");
    item.show();
  };
  return vscode.Disposable.from(item, documents.onDidChange(update), vscode.window.onDidChangeActiveTextEditor(update));
}
