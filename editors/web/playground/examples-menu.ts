// The menu of examples. It also offers the user's own earlier work, which Back and Forward cannot
// always reach: a new entry of the history drops all those after the current one.

import { element, find } from "./dom.js";
import { clipped } from "./limits.js";
import type { TabHistory } from "./tab-history.js";
import { storedWork, type StoredWork, type Work } from "./work-store.js";

type Texts = Pick<Work, "grammar" | "text" | "lastWorking">;

export interface Example extends Texts {
  name: string;
  group: string;
}

const TITLE_CHARS = 30;

const isSame = (one: Texts, other: Texts) => one.grammar === other.grammar && one.text === other.text;

function group(label: string, options: HTMLOptionElement[]): HTMLOptGroupElement {
  return Object.assign(element("optgroup", "", ...options), { label });
}

/** The time of its last change, and its grammar's first statement. */
function titleOf({ time, work }: StoredWork): string {
  const statement = /^[ \t]*[^\s#].*/m.exec(work.grammar)?.[0].trim() ?? "";
  return `${new Date(time).toLocaleTimeString()} ${clipped(statement, TITLE_CHARS)}`;
}

export class ExamplesMenu {
  private readonly select = find("#examples", HTMLSelectElement);
  private readonly ownGroup = group("Your earlier work", []);
  private own: StoredWork[] = [];
  /** What the menu last showed, and in which entry of the history. */
  private chosen: { texts: Texts; entryId: string } | undefined;

  constructor(
    private readonly examples: Example[],
    private readonly history: TabHistory,
    private readonly shown: () => Texts,
  ) {
    for (const label of new Set(examples.map((example) => example.group))) {
      this.select.append(group(label, examples.filter((example) => example.group === label).map(({ name }) => new Option(name))));
    }
    this.select.addEventListener("change", () => {
      this.choose(this.select.value);
    });
    // Until then the choice stays, so that the arrow keys can go on from it.
    this.select.addEventListener("blur", () => (this.select.value = ""));
    addEventListener("popstate", () => (this.select.value = ""));
  }

  /** Lists the work of the other entries of the history, each once, unless it is an example. */
  listOwnWork(): void {
    const { value } = this.select;
    this.own = storedWork()
      .filter(({ id, work }) => id !== this.history.entryId && !this.examples.some((example) => isSame(example, work)))
      .filter(({ work }, index, all) => index === all.findIndex((other) => isSame(other.work, work)));
    this.ownGroup.replaceChildren(...this.own.map((stored) => new Option(titleOf(stored), stored.id)));
    if (this.own.length > 0) this.select.options[0]?.after(this.ownGroup);
    else this.ownGroup.remove();
    this.select.value = value;
    this.select.value ||= "";
  }

  private choose(value: string): void {
    const texts = this.own.find(({ id }) => id === value)?.work ?? this.examples.find(({ name }) => name === value);
    if (!texts) return;
    // An untouched choice gives way to the next, so browsing the menu takes one entry of the history.
    const isBrowsing = this.chosen?.entryId === this.history.entryId && isSame(this.chosen.texts, this.shown());
    const { grammar, text, lastWorking } = texts;
    this.history.open({ view: "grammar-view", grammar, text, lastWorking }, !isBrowsing);
    this.chosen = { texts, entryId: this.history.entryId };
  }
}
