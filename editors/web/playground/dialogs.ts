// Import and export.

import type { ExportTarget } from "../src/tools.js";
import { byId, counted, element, find, messageOf, withCode } from "./dom.js";
import { Engine, type Method } from "./engine.js";
import { notifyBriefly } from "./notice.js";

/** A text area takes long to lay out more than this, so a larger paste is kept out of it. */
const SHOWN_CHARS = 100_000;
const FILE_BYTES = 16 << 20;
const PASTED_NAME = "<pasted>";

interface Inexact {
  warnings: { place: string; message: string; witness?: string | null }[];
  warningCount: number;
}

// An export adds the grammar under its own name, which must not hide a bundled one from the next.
const engine = new Engine(false);

/** Closing the dialog gives up its work. */
function openWith(id: string, method: Method) {
  const [dialog, result] = [find(`#${id}`, HTMLDialogElement), byId(`${id}-result`)];
  byId(`${id}-open`).addEventListener("click", () => {
    result.replaceChildren();
    dialog.showModal();
  });
  find(`#${id} .close`, HTMLElement).addEventListener("click", () => {
    dialog.close();
  });
  dialog.addEventListener("close", () => {
    engine.cancel(method);
  });
  const say = (className: string, message: string, ...more: HTMLElement[]) => {
    result.replaceChildren(element("p", className, ...withCode(message)), ...more);
  };
  const report = (done: string, { warnings, warningCount }: Inexact) => {
    if (warningCount === 0) {
      say("ok", done);
      return;
    }
    const items = warnings.map(({ place, message, witness }) => {
      const shown = witness ? ["\nWitness: ", element("code", "", JSON.stringify(witness))] : [];
      return element("li", "", element("span", "place muted", place), element("p", "", ...withCode(message), ...shown));
    });
    say("warning", `${done} It can differ from the original in ${counted(warningCount, "place")}:`, element("ul", "findings", ...items));
  };
  const attempt = (work: () => Promise<void>) => {
    say("muted", "Working…");
    work().catch((error: unknown) => {
      say("error", messageOf(error));
    });
  };
  return { dialog, report, attempt };
}

export function startExport(grammar: () => string): void {
  const { dialog, report, attempt } = openWith("export", "export");
  for (const choice of dialog.querySelectorAll<HTMLButtonElement>(".targets button")) {
    choice.addEventListener("click", () => {
      attempt(async () => {
        const file = await engine.ask("export", grammar(), choice.value as ExportTarget | "dlx");
        if (!file) return;
        download(file.name, file.bytes);
        report(`Saved ${file.name}.`, file);
      });
    });
  }
}

function download(name: string, bytes: Uint8Array<ArrayBuffer>): void {
  const link = element("a", "");
  link.href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  // The browser reads it some time after the click.
  setTimeout(() => {
    URL.revokeObjectURL(link.href);
  }, 60_000);
}

export function startImport(replaceGrammar: (source: string) => void): void {
  const { dialog, report, attempt } = openWith("import", "import");
  const [area, chooser] = [find("#import-text", HTMLTextAreaElement), find("#import-file", HTMLInputElement)];
  const emptyHint = area.placeholder;
  /** A chosen file or a long paste. It stands in for the area's text until something is typed there. */
  let held: File | undefined;
  const hold = (input: File, description: string) => {
    held = input;
    area.value = "";
    area.placeholder = description;
  };
  const run = () => {
    const input = held ?? new File([area.value], PASTED_NAME);
    attempt(async () => {
      if (input.size > FILE_BYTES) throw new Error(`A grammar to import is limited to ${String(FILE_BYTES >> 20)} MiB.`);
      const text = await input.text();
      const imported = dialog.open && (await engine.ask("import", input.name, text));
      if (!imported) return;
      replaceGrammar(imported.source);
      report("Imported.", imported);
      if (imported.warningCount > 0) return;
      dialog.close();
      notifyBriefly("Imported.");
    });
  };
  byId("import-run").addEventListener("click", run);
  area.addEventListener("input", () => {
    held = undefined;
    area.placeholder = emptyHint;
  });
  area.addEventListener("paste", (event) => {
    const pasted = event.clipboardData?.getData("text") ?? "";
    if (pasted.length <= SHOWN_CHARS) return;
    event.preventDefault();
    hold(new File([pasted], PASTED_NAME), `${pasted.length.toLocaleString("en")} pasted characters, too many to show. Press Import.`);
  });
  chooser.addEventListener("change", () => {
    const file = chooser.files?.[0];
    chooser.value = "";
    if (!file) return;
    hold(file, `The file ${file.name}`);
    run();
  });
}
