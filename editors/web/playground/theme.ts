// Light, dark, or as the system says. The choice is the reader's own, so it is not in the link.

import { find } from "./dom.js";

const KEY = "derilex-theme";
const MEDIA: Record<string, string> = { light: "not all", dark: "all" };

export function startTheme(): void {
  const select = find("#theme", HTMLSelectElement);
  const apply = () => {
    document.documentElement.style.colorScheme = select.value;
    // The package's stylesheet has its dark colours in one media rule.
    for (const rule of find("#token-styles", HTMLLinkElement).sheet?.cssRules ?? []) {
      if (rule instanceof CSSMediaRule) rule.media.mediaText = MEDIA[select.value] ?? "(prefers-color-scheme: dark)";
    }
  };
  select.addEventListener("change", apply);
  try {
    select.value = localStorage.getItem(KEY) ?? "";
    select.addEventListener("change", () => {
      localStorage.setItem(KEY, select.value);
    });
  } catch {
    // Where storage is forbidden, the choice lasts until the page is closed.
  }
  apply();
}
