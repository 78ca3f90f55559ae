// Starts real VS Code (code-server on loopback, in Chromium) with a fresh profile and a project of
// the given files. Unless a test's `install` says otherwise, its one extension is DERILEX_VSIX.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";

export const ROOT = path.resolve(import.meta.dirname, "../../..");
export const TOY = fs.readFileSync(path.join(ROOT, "tests/editors/toy.dlx"), "utf8");

const tutorialBlocks = [...fs.readFileSync(path.join(ROOT, "docs/tutorial.md"), "utf8").matchAll(/```\w+\n(.*?)```/gs)];
const BLOCK_NAMES = ["start", "hello", "rules", "operator", "keyword", "guess", "check", "finished", "declaration"];
assert.equal(tutorialBlocks.length, BLOCK_NAMES.length);
/** The text of the tutorial's code blocks. */
export const TUTORIAL = Object.fromEntries(BLOCK_NAMES.map((name, index) => [name, tutorialBlocks[index][1]]));

const CODE_SERVER = path.join(ROOT, "target/tools/code-server/node_modules/code-server/out/node/entry.js");
/** The folder of the extensions that come with VS Code. */
export const BUILT_IN = path.join(CODE_SERVER, "../../../lib/vscode/extensions");
/** How long a condition may take on a busy machine. Only a test that fails waits this long. */
const PATIENCE = 90_000;

const QUIET = {
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  // Otherwise a paste takes a while, and the next key cancels it.
  "editor.pasteAs.enabled": false,
  "editor.showFoldingControls": "always",
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "json.schemaDownload.enable": false,
  "json.validate.enable": false,
  "npm.fetchOnlinePackageInfo": false,
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "workbench.colorTheme": "Dark Modern",
  "workbench.editor.languageDetection": false,
  "workbench.enableExperiments": false,
  // An editor that an earlier command opens may take the focus from the palette.
  "workbench.quickOpen.closeOnFocusLost": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

/** Waits until `observe` gives the expected value, or text that matches an expected RegExp. */
export async function expect(expected, observe) {
  for (const deadline = Date.now() + PATIENCE; ; await sleep(50)) {
    try {
      const seen = await observe();
      return expected instanceof RegExp ? assert.match(seen, expected) : assert.deepEqual(seen, expected);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

class VSCode {
  work = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "derilex-")));
  project = path.join(this.work, "project");
  extensions = path.join(this.work, "extensions");
  settings = {};
  command = [CODE_SERVER, "--config", "/dev/null", "--user-data-dir", `${this.work}/data`, "--extensions-dir", this.extensions];
  // No derilex is on this PATH: the extension must bring its own.
  env = { PATH: "/usr/bin:/bin", HOME: this.work, TMPDIR: this.work, EXTENSIONS_GALLERY: "{}" };

  async start({ files = {}, settings = {}, extensions = {}, trusted = true, pageOptions = {}, install, afterInstall }) {
    fs.mkdirSync(this.project);
    this.configure({});
    for (const [name, text] of Object.entries(files)) this.write(name, text);
    this.write("../data/User/settings.json", JSON.stringify({ ...QUIET, ...settings }));
    // The first installation adopts the folders that it finds.
    for (const [name, { manifest, files }] of Object.entries(extensions)) {
      const whole = { name, publisher: "test", version: "1.0.0", engines: { vscode: "^1.91.0" }, ...manifest };
      for (const [file, text] of Object.entries({ ...files, "package.json": JSON.stringify(whole) })) {
        this.write(`../extensions/test.${name}-1.0.0/${file}`, text);
      }
    }

    this.install(install?.(this) ?? process.env.DERILEX_VSIX);
    afterInstall?.(this);

    const command = [...this.command, "--bind-addr", "127.0.0.1:0", "--auth", "none"];
    command.push("--disable-telemetry", "--disable-update-check", "--disable-proxy");
    if (trusted) command.push("--disable-workspace-trust");
    this.server = spawn(process.execPath, command, { env: this.env, detached: true });
    let log = "";
    for (const stream of [this.server.stdout, this.server.stderr]) stream.on("data", (text) => (log += text));
    const listening = /listening on (http:\/\/127\.0\.0\.1:\d+)/;
    await expect(listening, () => log);

    this.browser = await chromium.launch({
      executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    this.page = await this.browser.newPage({ viewport: { width: 1200, height: 900 }, ...pageOptions });
    this.page.setDefaultTimeout(PATIENCE);
    await this.page.goto(`${listening.exec(log)[1]}/?folder=${this.project}`);
    await this.untilReady();
  }

  /** Unlike the browser's reload, the command waits until VS Code has stored its state. */
  async reload() {
    await Promise.all([this.page.waitForEvent("load"), this.run("Developer: Reload Window")]);
    await this.untilReady();
  }

  /** Waits until VS Code knows the extensions' commands and watches the workspace's settings. */
  async untilReady() {
    await this.page.waitForSelector(".explorer-folders-view");
    // VS Code sets up parts of itself only when it is idle, such as the key that says a workspace is trusted.
    const marks = ["code/didLoadExtensions", "code/didCreateWorkbenchContributions/3"];
    await this.page.waitForFunction((names) => names.every((name) => performance.getEntriesByName(name).length > 0), marks);
    // VS Code misses a change that comes before its watcher, and shows in no other way that the watcher runs.
    let changes = 0;
    await expect(/^watched/, async () => {
      this.configure({ "window.title": `watched ${++changes}` });
      await sleep(300);
      return this.page.title();
    });
    this.configure({ "window.title": undefined });
    await expect(/^(?!watched)/, () => this.page.title());
  }

  async stop() {
    await this.browser?.close();
    if (this.server?.exitCode === null) {
      process.kill(-this.server.pid, "SIGKILL");
      await once(this.server, "exit");
    }
    fs.rmSync(this.work, { recursive: true, force: true, maxRetries: 5 });
  }

  install(vsix) {
    execFileSync(process.execPath, [...this.command, "--install-extension", vsix], { env: this.env });
  }

  /** Runs a script in the project, with the derilex under test on its PATH. */
  shell(script) {
    const env = { PATH: `${path.dirname(process.env.DERILEX)}:${process.env.PATH}`, HOME: this.work };
    return execFileSync("bash", ["-ec", script], { cwd: this.project, env, encoding: "utf8", stdio: "pipe" });
  }

  path(name) {
    return path.join(this.project, name);
  }

  /** Replaces the file in one step, so that no watcher reads half of it. */
  write(name, text) {
    const draft = path.join(this.work, "draft");
    fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(draft, text);
    fs.renameSync(draft, this.path(name));
  }

  async save(name, expected) {
    await this.press("Control+s");
    await expect(expected, () => fs.readFileSync(this.path(name), "utf8"));
    await expect(0, () => this.page.locator(".editor-group-container.active .tab.active.dirty").count());
  }

  /**
   * For a test that something does not happen. The list of Choose Grammar comes from the server, by way
   * of the extension, so both have by then dealt with what came before.
   */
  async untilServerHasAnswered() {
    await this.run("derilex: Choose Grammar");
    await this.row("Automatic").waitFor();
    await this.press("Escape");
    await this.row("Automatic").waitFor({ state: "hidden" });
  }

  /** Returns once another process serves in place of the extension's own running server. */
  async restartServer() {
    const pids = () => execFileSync("pgrep", ["-f", `^${this.extensions}/.*/derilex lsp`], { encoding: "utf8" }).trim().split("\n");
    await expect(1, () => pids().length);
    const [old] = pids();
    await this.run("derilex: Restart Server");
    await expect(false, () => pids().includes(old));
  }

  /** Changes the workspace's settings, which unlike the user's are watched. */
  configure(settings) {
    this.settings = { ...this.settings, ...settings };
    this.write(".vscode/settings.json", JSON.stringify(this.settings));
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /**
   * Opens the quick fixes. VS Code asks for the light bulb 250 ms after the cursor or the squiggles
   * change, and then drops a request that is under way. A later timer in the page runs after that one.
   */
  async showQuickFixes() {
    await this.page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 250)));
    await this.press("Control+.");
  }

  /** Puts text in as a paste would, with no closing brackets or suggestions. */
  async paste(text) {
    await this.page.evaluate((pasted) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", pasted);
      document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }, text);
  }

  row(label) {
    return this.page.locator(".quick-input-list .label-name:visible").getByText(label, { exact: true }).first();
  }

  /** Clicks a row with one event. The list may be drawn again between a mouse's press and its release. */
  async take(label) {
    await this.row(label).dispatchEvent("click");
  }

  /** Types into the quick pick that a command opens, and takes the row with that label. */
  async pick(typed, label = typed) {
    const input = this.page.locator(".quick-input-box input:visible");
    await expect(/^(?!>)/, () => input.inputValue());
    await input.fill(typed);
    await this.take(label);
  }

  /** The palette lists the commands that apply when it opens, so wait for a command's condition first. */
  async palette(typed, label) {
    const input = this.page.locator(".quick-input-box input:visible");
    await this.press("F1");
    await expect(">", () => input.inputValue());
    await input.fill(typed);
    await this.take(label);
  }

  async run(command) {
    await this.palette(`>${command}`, command);
  }

  async open(name) {
    await this.palette(this.path(name), path.basename(name));
    await this.untilFocused(name);
  }

  async untilFocused(name) {
    await this.editor(name).and(this.page.locator(".focused")).waitFor();
  }

  /** Chooses a grammar, or another row, through the status item once that shows `status`. */
  async choose(status, label) {
    await expect(status, () => this.status());
    await this.page.locator('[id="derilex.derilex.grammar"]').click();
    await this.pick(label);
  }

  async goTo(line, column = 1) {
    await this.press("Control+g");
    await this.page.locator(".quick-input-box input:focus").fill(`:${line}:${column}`);
    await this.press("Enter");
    await this.expectCursor(line, column);
  }

  async expectCursor(line, column) {
    await expect(new RegExp(`^Ln ${line}, Col ${column}\\b`), () => this.status("status.editor.selection"));
  }

  /** The editor that shows a file, or else the active one. `name` may also be an editor's locator. */
  editor(name) {
    if (typeof name === "object") return name;
    const file = name && encodeURIComponent(path.basename(name));
    return this.page.locator(
      name ? `.editor-instance .monaco-editor[data-uri$="/${file}"]` : ".active .editor-instance .monaco-editor",
    );
  }

  /** The visible lines, top to bottom, as spans with the style that they are painted in. */
  spans(name) {
    return this.editor(name)
      .locator(".view-line")
      .evaluateAll((lines) =>
        lines
          .sort((a, b) => parseFloat(a.style.top) - parseFloat(b.style.top))
          .map((line) =>
            [...line.querySelectorAll("span > span")].map((span) => {
              const { color, textDecorationLine, fontStyle, fontWeight } = getComputedStyle(span);
              const hex = color.match(/\d+/g).map((part) => Number(part).toString(16).padStart(2, "0"));
              const text = span.textContent.replaceAll("\u00a0", " ");
              const styled = textDecorationLine !== "none" || fontStyle !== "normal" || fontWeight !== "400";
              return { text, colour: `#${hex.join("")}`, styled };
            }),
          ),
      );
  }

  async text(name) {
    return (await this.spans(name)).map((line) => line.map((span) => span.text).join("")).join("\n");
  }

  async expectLine(name, row, expected) {
    await expect(expected, async () => (await this.text(name)).split("\n")[row - 1]);
  }

  /** Waits for a line's coloured spans to be "type:text type:text", by the colours of Dark Modern. */
  async expectPainted(name, row, expected) {
    await expect(expected, async () =>
      (await this.spans(name))[row - 1]
        .filter(({ text, colour }) => text.trim() && colour !== PLAIN)
        .map(({ text, colour }) => `${DARK_MODERN[colour] ?? colour}:${text.trim()}`)
        .join(" "),
    );
  }

  async expectSquiggles(name, severity, count) {
    await expect(count, () => this.editor(name).locator(`.squiggly-${severity}`).count());
  }

  /** The numbers of the visible lines that have an element of this kind. */
  linesWith(name, selector) {
    return this.editor(name).evaluate((editor, wanted) => {
      const tops = (each) => [...editor.querySelectorAll(each)].map((element) => element.getBoundingClientRect().top);
      const lines = tops(".view-line").sort((a, b) => a - b);
      return tops(wanted)
        .map((top) => lines.findLastIndex((line) => line <= top + 1) + 1)
        .sort((a, b) => a - b);
    }, selector);
  }

  foldableLines(name) {
    return this.linesWith(name, ".codicon-folding-expanded");
  }

  /** The language id of the editor that shows a file. */
  languageId(name) {
    return this.editor(name).locator("xpath=..").getAttribute("data-mode-id");
  }

  /** Waits until the status item says that the active file has this grammar and these comments. */
  async expectComments(grammar, comments) {
    const label = () => this.page.locator('[id="derilex.derilex.grammar"]:visible').getAttribute("aria-label");
    await expect([grammar, comments], async () => [await this.status(), /Comments: (.*)/.exec(await label())?.[1]]);
  }

  /** The text of a status bar item, or null if it is hidden. */
  async status(id = "derilex.derilex.grammar") {
    const [text] = await this.page.locator(`.statusbar-item[id="${id}"]:visible`).allInnerTexts();
    return text?.trim() ?? null;
  }

  /** The name of the active editor's language. */
  language() {
    return this.status("status.editor.mode");
  }

  notifications() {
    return this.visibleText(".notification-list-item-message");
  }

  async visibleText(selector) {
    return (await this.page.locator(`${selector}:visible`).allInnerTexts()).join("\n").replaceAll("\u00a0", " ");
  }
}

const PLAIN = "#cccccc";
const DARK_MODERN = {
  "#c586c0": "keyword",
  "#9cdcfe": "variable",
  "#b5cea8": "number",
  "#ce9178": "string",
  "#d7ba7d": "escape",
  "#6a9955": "comment",
  "#569cd6": "constant",
  "#d4d4d4": "operator",
  "#dcdcaa": "function",
  "#4ec9b0": "type",
};

/** Runs `body` with VS Code started, and stops it whatever happens. */
export async function withVSCode(options, body) {
  const code = new VSCode();
  try {
    await code.start(options);
    return await body(code);
  } finally {
    await code.stop();
  }
}

/** Runs each step as a subtest in one VS Code. A failure leaves a screenshot under target/. */
export function runSteps(t, options, steps) {
  return withVSCode(options, async (code) => {
    for (const [name, step] of Object.entries(steps)) {
      await t.test(name, async () => {
        try {
          await step(code);
        } catch (error) {
          await code.page.screenshot({ path: path.join(ROOT, "target/failures", `${name}.png`) });
          await code.press("Escape");
          throw error;
        }
      });
    }
  });
}
