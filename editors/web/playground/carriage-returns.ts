// Keeps and shows the carriage returns in an editor. CodeMirror would make every line break an LF,
// and a grammar that fails on a file with CRLF would then pass on the same text here.

import { EditorSelection, EditorState, type Extension, Prec, type Text } from "@codemirror/state";
import { type Command, highlightSpecialChars, keymap } from "@codemirror/view";
import { element } from "./dom.js";

const isInsideCrlf = (doc: Text, at: number) => at > 0 && doc.sliceString(at - 1, at + 1) === "\r\n";

/** The cursor stays out of a CRLF, where typing would make two line breaks of it. */
const cursorOutsideCrlf = EditorState.transactionFilter.of((transaction) => {
  const { anchor, head } = transaction.newSelection.main;
  if (!transaction.selection || !isInsideCrlf(transaction.newDoc, head)) return transaction;
  const selection = EditorSelection.single(anchor === head ? head - 1 : anchor, head - 1);
  return [transaction, { selection, sequential: true }];
});

/** Replaces the CRLF on one side of the cursor. Where there is none, the key's usual command runs. */
function replaceCrlf(side: "before" | "after", insert: string): Command {
  return (view) => {
    const { empty, head } = view.state.selection.main;
    const from = side === "before" ? head - 2 : head;
    if (!empty || !isInsideCrlf(view.state.doc, from + 1)) return false;
    const selection = { anchor: from + (insert ? 2 : 0) };
    view.dispatch({ changes: { from, to: from + 2, insert }, selection, scrollIntoView: true });
    return true;
  };
}

const moveOverCrlf = (extend: boolean): Command => (view) => {
  const { anchor, empty, head } = view.state.selection.main;
  if (!(empty || extend) || !isInsideCrlf(view.state.doc, head + 1)) return false;
  view.dispatch({ selection: { anchor: extend ? anchor : head + 2, head: head + 2 }, scrollIntoView: true });
  return true;
};

export const carriageReturns: Extension = [
  EditorState.lineSeparator.of("\n"),
  // Many fonts lack `␍`, which CodeMirror would show.
  highlightSpecialChars({ specialChars: /\r/g, render: () => element("span", "carriage-return", "CR") }),
  cursorOutsideCrlf,
  Prec.high(keymap.of([
    { key: "ArrowRight", run: moveOverCrlf(false), shift: moveOverCrlf(true) },
    { key: "Mod-ArrowRight", mac: "Alt-ArrowRight", run: moveOverCrlf(false), shift: moveOverCrlf(true) },
    { key: "Backspace", run: replaceCrlf("before", "") },
    { key: "Delete", run: replaceCrlf("after", "") },
    { key: "Enter", run: replaceCrlf("after", "\r\n\r\n") },
  ])),
];
