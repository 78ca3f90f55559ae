// "Install as a Language": exports a grammar as an extension of its own, and installs that.

import { createHash } from "node:crypto";
import * as fs from "node:fs/promises";
import * as path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as vscode from "vscode";
import { inScratchFolder, run } from "./command-line";
import { exportedLanguage } from "./contributions";
import { debounce } from "./debounce";
import type { Documents } from "./documents";
import * as messages from "./messages";
import type { Server } from "./server";
import * as settings from "./settings";

const PUBLISHER = "derilex-local";
/** How long VS Code gets to take up an extension that it has installed, in tenths of a second. */
const PATIENCE = 100;

interface Exported {
  id: string;
  language: string;
  warnings: { file: string; line: number; message: string; witness: string | null }[];
}

function versionOf(extension: vscode.Extension<unknown> | undefined): string | undefined {
  return (extension?.packageJSON as { version: string } | undefined)?.version;
}

/** Resolves to whether VS Code took the extension up without a reload, which `isLive` tells. */
export async function installExtension(vsix: string, isLive: () => boolean | Promise<boolean>): Promise<boolean> {
  await vscode.commands.executeCommand("workbench.extensions.installExtension", vscode.Uri.file(vsix));
  for (let waited = 0; waited < PATIENCE; waited++) {
    if (await isLive()) return true;
    await sleep(100);
  }
  return false;
}

export class Installer {
  /** Grammars that have been compared with their installed copies since any grammar changed. */
  private readonly compared = new Set<string>();
  /** Grammars whose offer is open or was turned down. It is not repeated at every save. */
  private readonly offered = new Set<string>();

  constructor(
    private readonly extensionPath: string,
    private readonly server: Server,
    private readonly documents: Documents,
    private readonly log: vscode.LogOutputChannel,
  ) {}

  /** Offers to install a language again when its grammar has changed. */
  watch(): vscode.Disposable {
    const compareSoon = debounce(1000, () => {
      this.server.inBackground(this.compareVisible());
    });
    const grammarChanged = (): void => {
      this.compared.clear();
      compareSoon();
    };
    return vscode.Disposable.from(
      this.documents.onDidChange(compareSoon),
      this.server.onDidChangeGrammars(grammarChanged),
      vscode.workspace.onDidSaveTextDocument(({ languageId }) => {
        if (languageId === "derilex") grammarChanged();
      }),
    );
  }

  /** Installs the grammar that the document is, or else the one that colours it. */
  async installFor(document: vscode.TextDocument): Promise<void> {
    if (!vscode.workspace.isTrusted) throw new Error("trust this workspace to install one of its grammars.");
    const grammar = this.grammarOf(document);
    if (!grammar) throw new Error("open a saved grammar, or a file that one colours, first.");
    await this.install(grammar.source);
  }

  /** `source` is what `derilex export` takes: a path, or a bundled grammar's name. */
  private grammarOf(document: vscode.TextDocument): { source: string; name: string } | undefined {
    if (document.languageId === "derilex") {
      const { scheme, fsPath } = document.uri;
      return scheme === "file" ? { source: fsPath, name: path.parse(fsPath).name } : undefined;
    }
    const grammar = this.documents.grammar(document);
    return grammar && { source: grammar.path ?? grammar.name, name: grammar.name };
  }

  private async install(source: string): Promise<void> {
    await vscode.workspace.textDocuments.find(({ uri, isDirty }) => isDirty && uri.fsPath === source)?.save();
    const progress = { location: vscode.ProgressLocation.Window, title: "derilex: installing the language" };
    const { language, warnings, live } = await vscode.window.withProgress(progress, () =>
      inScratchFolder(async (folder) => {
        const version = await this.versionFor(source, folder);
        const vsix = path.join(folder, "language.vsix");
        const { stdout } = await this.export(source, vsix, ["--package-version", version, "--format", "json"]);
        const exported = JSON.parse(stdout) as Exported;
        const isLive = (): boolean => versionOf(vscode.extensions.getExtension(exported.id)) === version;
        return { ...exported, live: isLive() || (await installExtension(vsix, isLive)) };
      }),
    );
    for (const { file, line, message, witness } of warnings) {
      this.log.warn(`${file}:${String(line)}: ${message}${witness === null ? "" : `\n  witness: ${JSON.stringify(witness)}`}`);
    }
    if (live) this.offered.delete(source);
    else this.offered.add(source);
    void this.report(language, warnings.length > 0, live);
  }

  private async report(language: string, inexact: boolean, live: boolean): Promise<void> {
    const installed = `${language} is installed as a language.`;
    if (!live) {
      const reload = await messages.show("info", `${installed} Reload the window to use it.`, "Reload Window");
      if (reload) await vscode.commands.executeCommand("workbench.action.reloadWindow");
    } else if (inexact) {
      const text = `${installed} In some texts its first colours, which derilex then corrects, can differ.`;
      if (await messages.show("info", text, "Show Log")) this.log.show();
    } else {
      await messages.show("info", installed);
    }
  }

  private export(source: string, vsix: string, options: string[]): Promise<{ stdout: string }> {
    const args = ["export", "--to", "vscode", "-o", vsix, "--publisher", PUBLISHER, ...options, "--", source];
    return run(settings.binary(this.extensionPath), args, path.dirname(vsix));
  }

  /**
   * The same grammar exports to the same bytes, and the version is a digest of them. So an installed
   * extension's version tells whether the grammar, or one that it uses, has changed since.
   */
  private async versionFor(source: string, folder: string): Promise<string> {
    const vsix = path.join(folder, "unversioned.vsix");
    await this.export(source, vsix, []);
    const digest = createHash("sha256").update(await fs.readFile(vsix)).digest();
    return `0.${String(digest.readUIntBE(0, 3))}.${String(digest.readUIntBE(3, 3))}`;
  }

  private async compareVisible(): Promise<void> {
    // The export reads the disk, and saving compares again.
    const unsaved = vscode.workspace.textDocuments.some(({ languageId, isDirty }) => languageId === "derilex" && isDirty);
    if (unsaved || !vscode.workspace.isTrusted) return;
    for (const { document } of vscode.window.visibleTextEditors) {
      const grammar = this.grammarOf(document);
      if (!grammar || this.compared.has(grammar.source) || this.offered.has(grammar.source)) continue;
      const { source, name } = grammar;
      const installed = exportedLanguage(name)?.extension;
      if (!installed?.id.startsWith(`${PUBLISHER}.`) || source.startsWith(installed.extensionPath)) continue;
      this.compared.add(source);
      // A broken grammar has no export, and the status item says so.
      const version = await inScratchFolder((folder) => this.versionFor(source, folder)).catch(() => undefined);
      if (version && version !== versionOf(installed)) this.offer(source, name).catch(messages.showError);
    }
  }

  private async offer(source: string, name: string): Promise<void> {
    this.offered.add(source);
    const text = `the grammar of ${name} has changed since it was installed as a language.`;
    if (await messages.show("info", text, "Install Again")) await this.install(source);
  }
}
