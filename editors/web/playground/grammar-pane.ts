// The grammar's editor, with its problems and tests.

import { autocompletion, type CompletionContext, type CompletionResult } from "@codemirror/autocomplete";
import { EditorState } from "@codemirror/state";
import { hoverTooltip, type Tooltip } from "@codemirror/view";
import { byId, counted, element, engineHtml, messageOf, setText } from "./dom.js";
import { Editor } from "./editor.js";
import { Engine } from "./engine.js";
import { showProblems, showTests, worstOf } from "./findings.js";
import { Tabs } from "./tabs.js";

/** A half-typed word is not worth a squiggle. */
const CHECK_DELAY_MS = 200;

export interface GrammarListener {
  onChange(): void;
  tryWitness(text: string): void;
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
    const onChange = () => {
      this.checkSoon();
      listener.onChange();
    };
    this.editor = new Editor(byId("grammar-editor"), "Grammar", { onChange, onViewChange: () => void this.colour() }, [
      EditorState.languageData.of(() => [{ commentTokens: { line: "#" } }]),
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
    const found = await this.checker.ask("check", this.editor.text).catch((error: unknown) => {
      showProblems(this.problems, this.editor, []);
      showTests(this.tests, this.editor, [], []);
      this.problems.body.replaceChildren(element("p", "error", messageOf(error)));
      this.fail(error);
    });
    if (!found) return;
    const { diagnostics, tests } = found;
    showProblems(this.problems, this.editor, diagnostics, (witness) => {
      this.listener.tryWitness(witness);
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
