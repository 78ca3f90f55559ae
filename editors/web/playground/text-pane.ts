// The text's editor, with its problems and the answer to "why this token?".

import { button, byId, element, engineHtml, messageOf, setText } from "./dom.js";
import { Editor } from "./editor.js";
import { Engine } from "./engine.js";
import { showProblems } from "./findings.js";
import type { GrammarVersions } from "./services.js";
import { Tabs } from "./tabs.js";

export class TextPane {
  readonly editor: Editor;
  private readonly engine = new Engine();
  private readonly tabs = new Tabs(byId("text-panels"));
  private readonly status = byId("text-status");
  private readonly why = byId("why");
  private readonly problems = { body: byId("text-problems"), count: byId("text-problem-count") };
  private areProblemsCurrent = false;
  private lastWorking: string | undefined;

  constructor(
    private readonly grammar: Editor,
    onChange: () => void,
  ) {
    this.editor = new Editor(byId("text-editor"), "Text", {
      onChange: () => {
        this.areProblemsCurrent = false;
        onChange();
      },
      onViewChange: () => void this.colour(),
      onCursorMove: () => void this.explain(),
    });
  }

  followGrammar(): void {
    this.areProblemsCurrent = false;
    void this.colour();
    void this.explain();
  }

  /** Adds a line to the text, and says why it is lexed as it is. */
  tryWitness(text: string): void {
    this.tabs.show("why");
    this.editor.appendLine(text);
  }

  private versions(): GrammarVersions {
    return { current: this.grammar.text, lastWorking: this.lastWorking };
  }

  private async colour(): Promise<void> {
    const grammar = this.versions();
    const colours = await this.engine.ask("colour", grammar, this.editor.text, this.editor.visible).catch(this.fail);
    if (!colours) return;
    if (!colours.isStale) this.lastWorking = grammar.current;
    this.editor.showColours(colours.spans);
    setText(this.status, colours.isStale ? "waiting for a grammar without errors" : "", "muted");
    // Scrolling must not take the focus from the list, or close a squiggle's tooltip.
    if (this.areProblemsCurrent) return;
    this.areProblemsCurrent = true;
    showProblems(this.problems, this.editor, colours.diagnostics);
  }

  private async explain(): Promise<void> {
    const found = await this.engine.ask("explain", this.versions(), this.editor.text, this.editor.cursor).catch(this.fail);
    if (found === undefined) return;
    this.editor.mark(found?.token);
    this.grammar.mark(found?.ownRule);
    if (!found) {
      this.why.replaceChildren(element("p", "muted", "Put the cursor on a token to see which rule took it, and why the others did not."));
      return;
    }
    const { html, ownRule, otherRule } = found;
    this.why.replaceChildren(engineHtml(html));
    if (ownRule) {
      this.why.append(button("small", `Go to the rule, on line ${String(ownRule.line)}`, () => {
        this.grammar.select(ownRule);
      }));
    } else if (otherRule) {
      this.why.append(element("p", "muted", `The rule is on line ${String(otherRule.line)} of ${otherRule.grammar}.dlx.`));
    }
  }

  private readonly fail = (error: unknown): undefined => {
    setText(this.status, messageOf(error), "error");
  };
}
