import { byId } from "./dom.js";

/** A list of tabs that the arrow keys move through. Each names its panel in `aria-controls`. */
export class Tabs {
  selected = "";
  private readonly tabs: HTMLElement[];

  constructor(
    list: HTMLElement,
    private readonly onSelect?: () => void,
  ) {
    this.tabs = [...list.querySelectorAll<HTMLElement>("[role=tab]")];
    this.tabs.forEach((tab, index) => {
      tab.addEventListener("click", () => {
        this.choose(tab);
      });
      tab.addEventListener("keydown", (event) => {
        const wanted = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
        const next = wanted === undefined || event.altKey ? undefined : this.tabs.at(wanted % this.tabs.length);
        if (!next) return;
        event.preventDefault();
        this.choose(next);
      });
    });
    this.show("");
  }

  /** Shows the panel with that id, or else the first. */
  show(panel: string): void {
    const chosen = this.tabs.find((tab) => panelOf(tab) === panel) ?? this.tabs[0];
    for (const tab of this.tabs) {
      tab.ariaSelected = String(tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      byId(panelOf(tab)).hidden = tab !== chosen;
      if (tab === chosen) this.selected = panelOf(tab);
    }
  }

  private choose(tab: HTMLElement): void {
    this.show(panelOf(tab));
    tab.focus();
    this.onSelect?.();
  }
}

function panelOf(tab: HTMLElement): string {
  return tab.getAttribute("aria-controls") ?? "";
}
