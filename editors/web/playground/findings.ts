// The lists below an editor: its problems and its tests.

import type { Diagnostic, Test } from "../src/tools.js";
import { button, element, setText, withCode } from "./dom.js";
import type { Editor } from "./editor.js";
import { clipped, LISTED } from "./limits.js";

const WITNESS_CHARS = 60;
const TEST_LOOKS = {
  passed: ["ok", "✓ passed"],
  failed: ["error", "✗ failed"],
  "not-run": ["muted", "not run"],
} as const;

/** Where a list is shown, and the count beside its tab's name. */
export interface Panel {
  body: HTMLElement;
  count: HTMLElement;
}

function showList({ body }: Panel, items: HTMLElement[], ifEmpty: (Node | string)[]): void {
  body.replaceChildren(items.length > 0 ? element("ul", "findings", ...items) : element("p", "muted", ...ifEmpty));
}

/** Until the next answer comes, for a list that is about a text which has been replaced. */
export function clearPanel({ body, count }: Panel): void {
  body.replaceChildren();
  count.replaceChildren();
}

export function worstOf(diagnostics: Diagnostic[]): "error" | "warning" | "ok" {
  return diagnostics.find(({ severity }) => severity === "error")?.severity ?? diagnostics[0]?.severity ?? "ok";
}

/** Squiggles in `editor`, and the same as a list. */
export function showProblems(panel: Panel, editor: Editor, diagnostics: Diagnostic[], tryWitness?: (found: Diagnostic) => void): void {
  const item = (found: Diagnostic) => {
    const { line, column, severity, code, message, witness, related, fixes } = found;
    const place = button(`place ${severity}`, `${severity === "error" ? "✗" : "▲"} ${String(line)}:${String(column)}`, () => {
      editor.select(found);
    });
    place.ariaLabel = `${severity} at line ${String(line)}, column ${String(column)}`;
    const remedies = element("div", "remedies", ...fixes.map((fix) => button("small fix", ["Fix: ", ...withCode(fix.title)], editor.fixer(fix))));
    if (witness && tryWitness) {
      const shown = element("code", "", JSON.stringify(clipped(witness, WITNESS_CHARS)));
      remedies.append(button("small witness", ["Try ", shown, " in the text"], () => {
        tryWitness(found);
      }));
    }
    for (const other of related) {
      remedies.append(button("small", ["Show: ", ...withCode(other.message)], () => {
        editor.select(other);
      }));
    }
    const text = element("p", "", ...withCode(message), " ", element("small", "", code));
    return element("li", "", place, element("div", "", text, remedies));
  };
  editor.showDiagnostics(diagnostics);
  showList(panel, diagnostics.map(item), ["No problems."]);
  setText(panel.count, diagnostics.length > 0 ? String(diagnostics.length) : "", `count ${worstOf(diagnostics)}`);
}

export function showTests(panel: Panel, editor: Editor, tests: Test[], diagnostics: Diagnostic[]): void {
  const item = (test: Test) => {
    const [className, label] = TEST_LOOKS[test.status];
    const failures = diagnostics.filter(({ code, start }) => code === "test-failed" && test.start <= start && start <= test.end);
    const place = button(`place ${className}`, label, () => {
      editor.select(test);
    });
    const causes = failures.map(({ message }) => element("p", "", ...withCode(message)));
    return element("li", "", place, element("div", "", element("code", "", test.input), ...causes));
  };
  const example = element("code", "", 'test "if x" => keyword "if", variable "x"');
  showList(panel, tests.slice(0, LISTED).map(item), ["No tests yet. A test is a line such as ", example]);
  if (tests.length > LISTED) panel.body.append(element("p", "muted", `And ${String(tests.length - LISTED)} more.`));
  const passed = tests.filter(({ status }) => status === "passed").length;
  const look = passed === tests.length ? "ok" : tests.some(({ status }) => status === "failed") ? "error" : "muted";
  setText(panel.count, tests.length > 0 ? `${String(passed)}/${String(tests.length)}` : "", `count ${look}`);
}
