// The playground loses none of its user's work, in real Chromium.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { after, afterEach, beforeEach, test } from "node:test";
import { Playground } from "./browser.mjs";

const playground = await Playground.start();
const see = (selector, text) => playground.see(selector, text);
const GRAMMAR = "number = /[0-9]+/\nelse skip\n";
let page;

beforeEach(async () => (page = await playground.newTab()));
afterEach(() => playground.assertNoFaults());
after(() => playground.stop());

/** From here until the next reload, the pause after which the address follows an edit never ends. */
const neverPause = () => page.evaluate(() => {
  const { setTimeout } = window;
  window.setTimeout = (run, delay, ...rest) => (delay === 300 ? 0 : setTimeout(run, delay, ...rest));
});

/** Lines that do not compress. */
const noise = (length) => createHash("shake256", { outputLength: length }).digest("base64").slice(0, length).replace(/.{99}/g, "$&\n");

for (const isStorageForbidden of [false, true]) {
  test(`the last keystroke outlasts a reload, Back and leaving${isStorageForbidden ? ", without session storage" : ""}`, async () => {
    if (isStorageForbidden) {
      await page.addInitScript(() => Object.defineProperty(window, "sessionStorage", {
        get() {
          throw new DOMException("forbidden", "SecurityError");
        },
      }));
    }
    await playground.open({ grammar: GRAMMAR, text: "first" });
    await playground.open({ grammar: GRAMMAR, text: "second" });
    const departures = {
      " reload": () => page.reload(),
      " back": async () => {
        await page.goBack();
        await playground.holds("text", "first");
        await page.goForward();
      },
      " away": async () => {
        await page.goto("about:blank");
        await page.goBack();
      },
    };
    let text = "second";
    for (const [typed, leaveAndReturn] of Object.entries(departures)) {
      await neverPause();
      await playground.typeAtEnd("text", typed);
      await playground.holds("text", (text += typed));
      await leaveAndReturn();
      await playground.holds("text", text);
    }
    assert.equal(await playground.linkedText(), text);
  });
}

test("browsing the examples takes one entry of the history, and an edited one is not replaced", async () => {
  await playground.open({ grammar: GRAMMAR, text: "mine" });
  await neverPause();
  await playground.typeAtEnd("text", " 1");
  const entries = () => page.evaluate(() => history.length);
  const before = await entries();
  await page.focus("#examples");
  for (const key of [...Array(5).fill("ArrowDown"), "ArrowUp"]) await page.keyboard.press(key);
  assert.equal(await entries(), before + 1);
  await playground.typeAtEnd("text", "edited");
  await page.selectOption("#examples", "json");
  await see("#grammar-editor", "language json");
  await page.goBack();
  await see("#text-editor", "edited");
  await page.goBack();
  await playground.holds("text", "mine 1");
});

test("work that the history has dropped is in the menu, after a reload too", async () => {
  await playground.open({ grammar: GRAMMAR, text: "first" });
  await playground.open({ grammar: `# <b>\nlanguage second\n${GRAMMAR}`, text: "second" });
  await playground.typeAtEnd("text", " 2");
  await page.goBack();
  await playground.holds("text", "first");
  await page.selectOption("#examples", "json");
  await page.reload();
  await see("#grammar-editor", "language json");
  const own = page.locator('#examples [label="Your earlier work"] option');
  assert.match(await own.textContent(), /\d:\d\d.* language second$/);
  await page.selectOption("#examples", await own.getAttribute("value"));
  await playground.holds("text", "second 2");
});

test("work that is too large for a link, or for session storage too, outlasts an example and a reload", async () => {
  await playground.open({ grammar: GRAMMAR, text: "" });
  await playground.paste(playground.editor("text"), noise(1_100_000));
  await see("#notice", "too large for a link");
  assert.equal(await page.evaluate(() => location.hash), "");
  for (const isStorageFull of [false, true]) {
    const typed = isStorageFull ? " full" : " roomy";
    if (isStorageFull) {
      await page.evaluate(() => {
        sessionStorage.clear();
        sessionStorage.setItem("other", "x".repeat(5_000_000));
      });
    }
    const seeTyped = async () => {
      await see("#grammar-editor", "else skip");
      await playground.editor("text").press("Control+End");
      await see("#text-editor", typed);
    };
    await neverPause();
    await playground.typeAtEnd("text", typed);
    await page.selectOption("#examples", "json");
    await see("#grammar-editor", "language json");
    await page.goBack();
    await seeTyped();
    await page.reload();
    await seeTyped();
  }
});

test("a grammar with errors never has another grammar's colours", async () => {
  await playground.open({ grammar: GRAMMAR, text: '1 "a"' });
  await see("#text-editor .dlx-number", "1");
  await playground.typeAtEnd("grammar", "(");
  const showExample = async () => {
    await page.selectOption("#examples", "json");
    await see("#text-editor .dlx-property");
  };
  await showExample();
  await page.goBack();
  await see("#why", '"1" is matched by number (line 1)');
  assert.deepEqual(await page.locator("#text-editor [class^=dlx-]").allTextContents(), ["1"]);
  await see("#text-status", "waiting for a grammar");

  await showExample();
  await playground.editor("grammar").press("Control+z");
  await see("#text-status", "waiting for a grammar");
  assert.equal(await page.locator("#text-editor [class^=dlx-]").count(), 0);
});
