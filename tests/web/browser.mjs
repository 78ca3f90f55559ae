// The built playground on loopback, in real Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import path from "node:path";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { chromium } from "playwright-core";
import { BUILT, ROOT } from "./support.mjs";

const PATIENCE = 60_000;

export async function serve(folder) {
  const server = spawn(process.execPath, [path.join(ROOT, "editors/web/serve.mjs"), folder], { stdio: ["ignore", "pipe", "inherit"] });
  const [line] = await once(server.stdout, "data");
  return { address: String(line).trim(), stop: () => server.kill() };
}

export function launch() {
  return chromium.launch({
    executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
}

export const linkTo = (state) => `#${deflateRawSync(JSON.stringify(state)).toString("base64url")}`;

export class Playground {
  /** Script errors, dialogs, and requests for anything but the site's own files. */
  faults = [];
  #workers = new EventEmitter();

  static async start(options = {}) {
    const playground = new Playground();
    playground.site = await serve(path.join(BUILT, "playground"));
    playground.browser = await launch();
    const permissions = ["clipboard-read", "clipboard-write"];
    const context = (playground.context = await playground.browser.newContext({ viewport: { width: 1280, height: 800 }, permissions, ...options }));
    context.setDefaultTimeout(PATIENCE);
    context.on("request", (request) => request.url().startsWith(playground.site.address) || playground.faults.push(request.url()));
    return playground;
  }

  /** Each test takes one, so that it waits for nothing that an earlier test left on the page. */
  async newTab() {
    await this.page?.close();
    const page = (this.page = await this.context.newPage());
    page.on("worker", (worker) => worker.on("close", () => this.#workers.emit("end")));
    page.on("pageerror", (error) => this.faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && this.faults.push(message.text()));
    page.on("dialog", (dialog) => this.faults.push(`dialog: ${dialog.message()}`));
    return page;
  }

  async stop() {
    await this.browser.close();
    this.site.stop();
  }

  open(state) {
    return this.follow(state ? linkTo(state) : "#");
  }

  /** After the first time in a tab this only changes the fragment, as pasting a link does. */
  async follow(fragment) {
    if (this.page.url().startsWith(this.site.address)) {
      // Not `goto`, which could take the page's own late change to its address for this navigation.
      await this.page.evaluate((hash) => new Promise((resolve) => {
        addEventListener("popstate", () => resolve(), { once: true });
        // Setting the fragment that the address already has would do nothing.
        if (location.hash === (hash === "#" ? "" : hash)) history.pushState(null, "", "#before");
        location.hash = hash;
      }), fragment);
    } else {
      await this.page.goto(this.site.address + fragment);
    }
    await this.see("main[aria-busy=false]");
  }

  /** Settles when a worker is next ended, be it one that has not started yet. */
  nextEndedWorker() {
    return once(this.#workers, "end");
  }

  /** Waits for an element that holds `text`. */
  see(selector, text) {
    return this.page.locator(selector, { hasText: text }).first().waitFor();
  }

  gone(selector, text) {
    return this.page.locator(selector, { hasText: text }).first().waitFor({ state: "detached" });
  }

  editor(pane) {
    return this.page.locator(`#${pane}-editor .cm-content`);
  }

  /** Of a text that is short enough to be laid out whole. */
  async textOf(pane) {
    return (await this.editor(pane).locator(".cm-line").allTextContents()).join("\n");
  }

  /** Waits until an editor, with a short text, holds exactly `text`. */
  async holds(pane, text) {
    const isShown = ([lines, wanted]) => Array.from(document.querySelectorAll(lines), (line) => line.textContent).join("\n") === wanted;
    await this.page.waitForFunction(isShown, [`#${pane}-editor .cm-line`, text]).catch(async (error) => {
      assert.equal(await this.textOf(pane), text);
      throw error;
    });
  }

  async copyLink() {
    // An earlier "Copied" must not be taken for this one.
    await this.page.locator("#notice p").evaluate((notice) => notice.replaceChildren());
    await this.page.click("#copy-link");
    // The notice hides itself soon, but keeps its text.
    await this.page.locator("#notice", { hasText: "Copied" }).waitFor({ state: "attached" });
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  /** The text in the link that Copy link gives, with its exact line breaks. */
  async linkedText() {
    const link = await this.copyLink();
    return JSON.parse(inflateRawSync(Buffer.from(new URL(link).hash.slice(1), "base64url"))).text;
  }

  async paste(target, text) {
    await this.page.evaluate((copied) => navigator.clipboard.writeText(copied), text);
    await target.press("Control+v");
  }

  async typeAtEnd(pane, text) {
    await this.editor(pane).press("Control+End");
    await this.page.keyboard.type(text);
  }

  assertNoFaults() {
    assert.deepEqual(this.faults.splice(0), []);
  }
}
