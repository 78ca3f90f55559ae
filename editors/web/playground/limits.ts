// What the page lays out stays within these, so that no input freezes it.

import type { Diagnostic } from "../src/types.js";

export const MESSAGE_CHARS = 1000;
export const PROSE_CHARS = 20_000;
export const LISTED = 200;
const REMEDIES = 10;

export function clipped(text: string, chars = MESSAGE_CHARS): string {
  return text.length > chars ? `${text.slice(0, chars)}…` : text;
}

export function clippedDiagnostic(found: Diagnostic): Diagnostic {
  return {
    ...found,
    message: clipped(found.message),
    related: found.related.slice(0, REMEDIES).map((other) => ({ ...other, message: clipped(other.message) })),
    fixes: found.fixes.slice(0, REMEDIES).map((fix) => ({ ...fix, title: clipped(fix.title) })),
  };
}
