// A message at the foot of the page.

import { byId, find } from "./dom.js";

const BRIEF_MS = 2500;

const box = byId("notice");
let timer: number | undefined;

find("#notice button", HTMLButtonElement).addEventListener("click", () => (box.hidden = true));

/** It stays until it is dismissed. */
export function notify(message: string): void {
  clearTimeout(timer);
  box.hidden = false;
  find("#notice p", HTMLElement).textContent = message;
}

export function notifyBriefly(message: string): void {
  notify(message);
  timer = window.setTimeout(() => (box.hidden = true), BRIEF_MS);
}
