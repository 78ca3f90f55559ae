// The text's editor, with its problems and the answer to "why this token?".

import type { Diagnostic } from "../src/types.js";
import { carriageReturns } from "./carriage-returns.js";
import { button, byId, element, engineHtml, messageOf, setText } from "./dom.js";
import { Editor } from "./editor.js";
import { Engine } from "./engine.js";
import { clearPanel, showProblems } from "./findings.js";
import { clipped } from "./limits.js";
import { notify } from "./notice.js";
import type { GrammarVersions } from "./services.js";
import { Tabs } from "./tabs.js";

export class TextPane {
  readonly editor: Editor;
  /** The version of the grammar that lexes the text while the current one has errors. */
  lastWorking: string | undefined;
  private readonly engine = new Engine();
  private readonly tabs = new Tabs(byId("text-panels"));
  private readonly status = byId("text-status");
  private readonly why = byId("why");
  private readonly problems = { body: byId("text-problems"), count: byId("text-problem-count") };
  private areProblemsCurrent = false;

  constructor(
    private readonly grammar: Editor,
    onChange: () => void,
  ) {
    this.editor = new Editor(byId("text-editor"), "Text", {
      onChange: (isReplaced) => {
        if (isReplaced) {
          clearPanel(this.problems);
          this.why.replaceChildren();
        }
        this.areProblemsCurrent = false;
        onChange();
      },
      onViewChange: () => void this.colour(),
      onCursorMove: () => void this.explain(),
    }, carriageReturns);
  }

  followGrammar(lastWorking: string | undefined): void {
    this.lastWorking = lastWorking;
    this.areProblemsCurrent = false;
    void this.colour();
    void this.explain();
  }

  /** Adds a warning's witness to the text, where its rule's mode lexes it, and says why it is lexed as it is. */
  async tryWitness({ code, start, related, witness }: Diagnostic): Promise<void> {
    if (witness === null) return;
    // This warning's witness starts with a token of the related rule, the one that takes the line break.
    const rule = (code === "missed-line-start" ? related[0]?.start : undefined) ?? start;
    const [grammar, text] = [this.grammar.text, this.editor.text];
    const place = await this.engine.ask("placeWitness", grammar, rule, witness, text).catch(this.fail);
    if (!place || grammar !== this.grammar.text || text !== this.editor.text) return;
    if (!place.insertion) {
      notify(`This rule applies only in the mode ${clipped(place.modes.join(" or "))}. Write a text that enters that mode, then try again.`);
      return;
    }
    this.tabs.show("why");
    this.editor.insert(witness, place.insertion);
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
