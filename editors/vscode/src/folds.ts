// VS Code folds by indentation only while no provider gives a range. A language whose blocks have
// no brackets would lose those folds to its first pair of comment lines, so they are added here.

import * as vscode from "vscode";

/** Finding them reads every line, which must not hold up the colours of the next key. */
const MAX_LINES = 20_000;

function indentationFolds(document: vscode.TextDocument): vscode.FoldingRange[] {
  const folds: vscode.FoldingRange[] = [];
  const open: { line: number; indent: number }[] = [];
  let lastWithText = 0;
  const closeFrom = (indent: number): void => {
    for (let top = open.at(-1); top && top.indent >= indent; top = open.at(-1)) {
      if (top.line < lastWithText) folds.push(new vscode.FoldingRange(top.line, lastWithText));
      open.pop();
    }
  };
  for (let line = 0; line < document.lineCount; line++) {
    const { isEmptyOrWhitespace, firstNonWhitespaceCharacterIndex: indent } = document.lineAt(line);
    if (isEmptyOrWhitespace) continue;
    closeFrom(indent);
    open.push({ line, indent });
    lastWithText = line;
  }
  closeFrom(0);
  return folds;
}

/** The server's folds, and those by indentation that fit between them. */
export function withIndentationFolds(document: vscode.TextDocument, folds: vscode.FoldingRange[]): vscode.FoldingRange[] | null {
  if (folds.length === 0) return null;
  if (document.lineCount > MAX_LINES) return folds;
  const byStart = new Map(folds.map((fold) => [fold.start, fold]));
  // For each line, the innermost of the server's folds that goes on below it.
  const continuing: (vscode.FoldingRange | undefined)[] = [];
  const open: vscode.FoldingRange[] = [];
  for (let line = 0; line < document.lineCount; line++) {
    const starting = byStart.get(line);
    if (starting) open.push(starting);
    while ((open.at(-1)?.end ?? Infinity) <= line) open.pop();
    continuing.push(open.at(-1));
  }
  const fits = ({ start, end }: vscode.FoldingRange): boolean =>
    !byStart.has(start) && end <= (continuing[start]?.end ?? end) && (continuing[end]?.start ?? 0) <= start;
  return [...folds, ...indentationFolds(document).filter(fits)];
}
