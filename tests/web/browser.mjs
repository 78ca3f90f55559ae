// The built playground on loopback, in real Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import path from "node:path";
import { deflateRawSync } from "node:zlib";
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
    const context = await playground.browser.newContext({ viewport: { width: 1280, height: 800 }, permissions, ...options });
    const page = (playground.page = await context.newPage());
    page.setDefaultTimeout(PATIENCE);
    page.on("worker", (worker) => worker.on("close", () => playground.#workers.emit("end")));
    page.on("pageerror", (error) => playground.faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && playground.faults.push(message.text()));
    page.on("dialog", (dialog) => playground.faults.push(`dialog: ${dialog.message()}`));
    context.on("request", (request) => request.url().startsWith(playground.site.address) || playground.faults.push(request.url()));
    return playground;
  }

  async stop() {
    await this.browser.close();
    this.site.stop();
  }

  open(state) {
    return this.follow(state ? linkTo(state) : "#");
  }

  /** After the first time this only changes the fragment, so the workers stay warm. */
  async follow(fragment) {
    if (this.page.url().startsWith(this.site.address)) {
      // Not `goto`, which could take the page's own late change to its address for this navigation.
      await this.page.evaluate((hash) => new Promise((resolve) => {
        addEventListener("popstate", () => resolve(), { once: true });
        history.replaceState(null, "", "#before");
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

  async typeAtEnd(pane, text) {
    await this.editor(pane).press("Control+End");
    await this.page.keyboard.type(text);
  }

  assertNoFaults() {
    assert.deepEqual(this.faults.splice(0), []);
  }
}
