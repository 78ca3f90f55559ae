// The grammar's editor, with its problems and tests.

import { autocompletion, closeCompletion, type CompletionContext, type CompletionResult, selectedCompletion } from "@codemirror/autocomplete";
import { EditorState, Prec } from "@codemirror/state";
import { type EditorView, hoverTooltip, keymap, type Tooltip } from "@codemirror/view";
import type { Diagnostic } from "../src/types.js";
import { byId, counted, element, engineHtml, messageOf, setText } from "./dom.js";
import { Editor } from "./editor.js";
import { Engine } from "./engine.js";
import { clearPanel, showProblems, showTests, worstOf } from "./findings.js";
import { Tabs } from "./tabs.js";

/** A half-typed word is not worth a squiggle. */
const CHECK_DELAY_MS = 200;

/** Accepting a word that is typed in full would change nothing, so Enter is left to break the line. */
function closeFinishedCompletion(view: EditorView): false {
  const { head } = view.state.selection.main;
  const word = selectedCompletion(view.state)?.label;
  const typed = view.state.sliceDoc(view.state.doc.lineAt(head).from, head);
  if (word !== undefined && typed.endsWith(word)) closeCompletion(view);
  return false;
}

export interface GrammarListener {
  onChange(isReplaced: boolean): void;
  tryWitness(found: Diagnostic): void;
}

export class GrammarPane {
  readonly editor: Editor;
  private readonly colourer = new Engine();
  private readonly checker = new Engine();
  private readonly status = byId("grammar-status");
  private readonly problems = { body: byId("grammar-problems"), count: byId("grammar-problem-count") };
  private readonly tests = { body: byId("tests"), count: byId("test-count") };
  private checkTimer: number | undefined;

  constructor(private readonly listener: GrammarListener) {
    new Tabs(byId("grammar-panels"));
    const onChange = (isReplaced: boolean) => {
      if (isReplaced) [this.problems, this.tests].forEach(clearPanel);
      this.checkSoon();
      listener.onChange(isReplaced);
    };
    this.editor = new Editor(byId("grammar-editor"), "Grammar", { onChange, onViewChange: () => void this.colour() }, [
      EditorState.languageData.of(() => [{ commentTokens: { line: "#" } }]),
      Prec.highest(keymap.of([{ key: "Enter", run: closeFinishedCompletion }])),
      autocompletion({ override: [(context) => this.complete(context)], icons: false }),
      hoverTooltip((_, offset) => this.describe(offset), { hideOnChange: true }),
    ]);
    this.checkSoon();
  }

  private async colour(): Promise<void> {
    const colours = await this.colourer.ask("colour", null, this.editor.text, this.editor.visible).catch(this.fail);
    if (colours) this.editor.showColours(colours.spans);
  }

  private checkSoon(): void {
    this.checker.cancel("check");
    setText(this.status, "checking…", "muted");
    clearTimeout(this.checkTimer);
    this.checkTimer = window.setTimeout(() => void this.check(), CHECK_DELAY_MS);
  }

  private async check(): Promise<void> {
    const source = this.editor.text;
    const found = await this.checker.ask("check", source).catch((error: unknown) => {
      showProblems(this.problems, this.editor, []);
      showTests(this.tests, this.editor, [], []);
      this.problems.body.replaceChildren(element("p", "error", messageOf(error)));
      this.fail(error);
    });
    if (!found) return;
    const { diagnostics, tests } = found;
    showProblems(this.problems, this.editor, diagnostics, (diagnostic) => {
      // After an edit, the list is of another grammar until the next check ends.
      if (this.editor.text === source) this.listener.tryWitness(diagnostic);
    });
    showTests(this.tests, this.editor, tests, diagnostics);
    const counts = ["error", "warning"].flatMap((kind) => {
      const { length } = diagnostics.filter(({ severity }) => severity === kind);
      return length > 0 ? counted(length, kind) : [];
    });
    setText(this.status, counts.join(", ") || "✓ ok", worstOf(diagnostics));
  }

  private async complete(context: CompletionContext): Promise<CompletionResult | null> {
    if (!context.explicit && !context.matchBefore(/[\w.]/)) return null;
    const found = await this.colourer.ask("complete", this.editor.text, context.pos);
    if (!found?.[0]) return null;
    return { from: found[0].start, options: found.map(({ text, detail }) => ({ label: text, detail })), validFor: /^\w*$/ };
  }

  private async describe(offset: number): Promise<Tooltip | null> {
    const found = await this.checker.ask("describe", this.editor.text, offset);
    if (!found) return null;
    return { pos: found.start, end: found.end, create: () => ({ dom: element("div", "prose", engineHtml(found.html)) }) };
  }

  private readonly fail = (error: unknown): undefined => {
    setText(this.status, messageOf(error), "error");
  };
}
