// A POSIX match, step by step: the derivative after each character, and then the value.

import type { Algorithm } from "../src/tools.js";
import { byId, counted, element, engineHtml, find, messageOf, withCode } from "./dom.js";
import { Engine } from "./engine.js";
import type { Services } from "./services.js";

type Match = ReturnType<Services["match"]>;

export class MatchView {
  readonly expression = find("#expression", HTMLInputElement);
  readonly subject = find("#subject", HTMLTextAreaElement);
  readonly algorithm = find("#algorithm", HTMLSelectElement);
  private readonly slider = find("#step", HTMLInputElement);
  private readonly rows = find("#steps", HTMLTableSectionElement);
  private readonly engine = new Engine();
  /** The characters of the text whose steps are shown. */
  private characters: string[] = [];

  constructor(onChange: () => void) {
    for (const field of [this.expression, this.subject, this.algorithm]) {
      field.addEventListener("input", () => {
        void this.run();
        onChange();
      });
    }
    const moves = [[this.slider, "input", 0], [byId("step-back"), "click", -1], [byId("step-next"), "click", 1]] as const;
    for (const [control, event, distance] of moves) {
      control.addEventListener(event, () => {
        this.goTo(this.slider.valueAsNumber + distance);
      });
    }
    this.rows.addEventListener("click", ({ target }) => {
      const row = target instanceof Element ? target.closest("tr") : null;
      if (row) this.goTo(row.sectionRowIndex);
    });
  }

  async run(): Promise<void> {
    const text = this.subject.value;
    let match;
    try {
      match = await this.engine.ask("match", this.expression.value, text, this.algorithm.value as Algorithm);
    } catch (error) {
      byId("match-error").replaceChildren(element("span", "", ...withCode(messageOf(error))));
      byId("match-result").hidden = true;
      return;
    }
    if (!match) return;
    byId("match-error").replaceChildren();
    byId("match-result").hidden = false;
    this.characters = Array.from(text);
    this.rows.replaceChildren(...match.steps.map(stepRow));
    byId("value").replaceChildren(...outcome(match));
    this.slider.max = String(Math.max(match.steps.length - 1, 0));
    this.goTo(0);
  }

  private goTo(wanted: number): void {
    this.slider.value = String(wanted);
    const read = this.slider.valueAsNumber;
    byId("step-back").ariaDisabled = String(read === 0);
    byId("step-next").ariaDisabled = String(read === Number(this.slider.max));
    const [before, after] = [this.characters.slice(0, read), this.characters.slice(read)];
    byId("progress").replaceChildren(element("mark", "", before.join("")), after.join(""));
    this.rows.querySelector("[aria-current]")?.removeAttribute("aria-current");
    const row = this.rows.rows[read];
    row?.setAttribute("aria-current", "step");
    // `scrollIntoView` would move the page too.
    const box = find(".steps", HTMLElement);
    if (row) box.scrollTop = row.offsetTop - box.clientHeight / 3;
  }
}

function stepRow({ read, derivative, html, size }: Match["steps"][number]): HTMLElement {
  return element(
    "tr",
    "",
    read === null ? element("td", "muted", "start") : element("td", "dlx-string", JSON.stringify(read)),
    element("td", "", html === null ? derivative : engineHtml(html)),
    element("td", "muted", String(size)),
  );
}

function outcome({ value, captures, captureCount, mismatch, limit }: Match): HTMLElement[] {
  const parts: HTMLElement[] = [];
  if (limit !== null) parts.push(element("p", "warning", `Stopped: ${limit}.`));
  if (mismatch) {
    const place = `${String(mismatch.line)}:${String(mismatch.column)}`;
    parts.push(element("p", "error", `No match at ${place}: `, ...withCode(mismatch.message)));
  }
  if (value !== null) parts.push(element("code", "", value));
  const items = captures.map(({ label, text }) =>
    element("li", "", element("code", "", `${label} `, element("span", "dlx-string", JSON.stringify(text)))),
  );
  if (captureCount > items.length) items.push(element("li", "", `and ${counted(captureCount - items.length, "more group")}`));
  if (items.length > 0) parts.push(element("ul", "", ...items));
  return parts;
}
