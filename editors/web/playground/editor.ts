// A CodeMirror editor whose colours and squiggles come from the engine.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { type ChangeDesc, EditorState, type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap, lineNumbers } from "@codemirror/view";
import type { Insertion } from "../src/tools.js";
import type { Diagnostic, Fix, Range, Span } from "../src/types.js";
import { element, withCode } from "./dom.js";
import { notify } from "./notice.js";

/** The whole text goes to a worker with each change. */
const TEXT_CHARS = 4 << 20;
/** If more than this is laid out, long lines are coloured only near the columns on the screen. */
const COLOURED_CHARS = 15_000;
const MARGIN_COLUMNS = 40;

/** Decorations that move with the text until they are replaced. */
function layer() {
  const replace = StateEffect.define<DecorationSet>();
  const field = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (old, { effects, changes }) => effects.find((effect) => effect.is(replace))?.value ?? old.map(changes),
    provide: (self) => EditorView.decorations.from(self),
  });
  return { replace, field };
}

const colours = layer();
const marks = layer();

const sizeLimit = EditorState.transactionFilter.of((transaction) => {
  if (transaction.newDoc.length <= TEXT_CHARS) return transaction;
  notify(`That change was not made: a text here is limited to ${TEXT_CHARS.toLocaleString("en")} characters.`);
  return [];
});

/**
 * When a redraw moves the text around the cursor into other elements, Chromium can go on typing at
 * another place than the one that it reports. Setting the selection again makes the two agree.
 */
const reassertSelection = EditorView.updateListener.of(({ view, transactions }) => {
  const selection = getSelection();
  if (transactions.length === 0 || !view.hasFocus || view.compositionStarted || !selection?.anchorNode || !selection.focusNode) return;
  selection.setBaseAndExtent(selection.anchorNode, selection.anchorOffset, selection.focusNode, selection.focusOffset);
});

function replacesAll(changes: ChangeDesc): boolean {
  let keepsSome = false;
  changes.iterGaps(() => (keepsSome = true));
  return !keepsSome;
}

export interface Listener {
  /** `isReplaced` if nothing is left of the text that was there. */
  onChange: (isReplaced: boolean) => void;
  /** The text, or which parts of it are visible. */
  onViewChange: () => void;
  onCursorMove?: () => void;
}

export class Editor {
  private readonly view: EditorView;
  private cachedText: string | undefined;

  constructor(parent: HTMLElement, label: string, listener: Listener, extension: Extension = []) {
    const onUpdate = EditorView.updateListener.of((update) => {
      if (update.docChanged) {
        this.cachedText = undefined;
        listener.onChange(replacesAll(update.changes));
      }
      if (update.docChanged || update.viewportMoved || update.geometryChanged) listener.onViewChange();
      if (update.docChanged || update.selectionSet) listener.onCursorMove?.();
    });
    this.view = new EditorView({
      parent,
      extensions: [
        lineNumbers(),
        history(),
        // Tab is left to move the focus.
        keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
        EditorView.contentAttributes.of({ "aria-label": label }),
        colours.field,
        marks.field,
        sizeLimit,
        reassertSelection,
        onUpdate,
        EditorView.domEventObservers({ scroll: listener.onViewChange }),
        extension,
      ],
    });
  }

  get text(): string {
    return (this.cachedText ??= this.view.state.doc.toString());
  }

  get cursor(): number {
    return this.view.state.selection.main.from;
  }

  get visible(): Range[] {
    const { visibleRanges, viewportLineBlocks, scrollDOM, defaultCharacterWidth } = this.view;
    if (visibleRanges.reduce((sum, { from, to }) => sum + to - from, 0) <= COLOURED_CHARS) {
      return visibleRanges.map(({ from, to }) => ({ start: from, end: to }));
    }
    const first = Math.max(Math.floor(scrollDOM.scrollLeft / defaultCharacterWidth) - MARGIN_COLUMNS, 0);
    const columns = Math.ceil(scrollDOM.clientWidth / defaultCharacterWidth) + 2 * MARGIN_COLUMNS;
    const ranges = viewportLineBlocks.map(({ from, to }) => ({ start: from + first, end: Math.min(from + first + columns, to) }));
    return ranges.filter(({ start, end }) => start < end);
  }

  /** It can be undone. */
  replaceText(text: string): void {
    if (text === this.text) return;
    const changes = { from: 0, to: this.view.state.doc.length, insert: text };
    const effects = [colours.replace.of(Decoration.none), marks.replace.of(Decoration.none)];
    this.view.dispatch({ changes, effects, selection: { anchor: 0 }, scrollIntoView: true, annotations: isolateHistory.of("full") });
  }

  /** Inserts `text` with what goes around it, and selects `text`. */
  insert(text: string, { offset, before, after }: Insertion): void {
    this.view.dispatch({ changes: { from: offset, insert: before + text + after }, annotations: isolateHistory.of("full") });
    const start = offset + before.length;
    this.select({ start, end: start + text.length });
  }

  select({ start, end }: Range): void {
    const [anchor, head] = [end, start].map((offset) => Math.min(offset, this.view.state.doc.length)) as [number, number];
    this.view.dispatch({ selection: { anchor, head }, effects: EditorView.scrollIntoView(head, { y: "center" }) });
    this.view.focus();
  }

  showColours(spans: Span[]): void {
    const ranges = spans.map(({ start, end, type }) => Decoration.mark({ class: `dlx-${type}` }).range(start, end));
    this.view.dispatch({ effects: colours.replace.of(Decoration.set(ranges, true)) });
  }

  mark(range: Range | null | undefined): void {
    const ranges = range && range.start < range.end ? [Decoration.mark({ class: "marked" }).range(range.start, range.end)] : [];
    this.view.dispatch({ effects: marks.replace.of(Decoration.set(ranges)) });
  }

  showDiagnostics(diagnostics: Diagnostic[]): void {
    const squiggles = diagnostics.map(({ start, end, severity, message, fixes }) => ({
      from: start,
      to: end,
      severity,
      message,
      renderMessage: () => element("span", "", ...withCode(message)),
      actions: fixes.map((fix) => ({ name: fix.title.replaceAll("`", ""), apply: this.fixer(fix) })),
    }));
    this.view.dispatch(setDiagnostics(this.view.state, squiggles));
  }

  /** Makes the fix, unless the text has changed since this was called. */
  fixer({ edits }: Fix): () => void {
    const { doc } = this.view.state;
    return () => {
      if (this.view.state.doc !== doc) return;
      const changes = this.view.state.changes(edits.map(({ start, end, text }) => ({ from: start, to: end, insert: text })));
      const selection = { anchor: changes.mapPos(edits[0]?.start ?? 0, -1) };
      this.view.dispatch({ changes, selection, scrollIntoView: true, annotations: isolateHistory.of("full") });
      this.view.focus();
    };
  }
}
