// Prints the median time from a key to its colour being in the page, with VS Code's own wait and
// with the extension's refresh. Run by scripts/measure-editors.

import assert from "node:assert/strict";
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { TOY, withVSCode } from "./harness.mjs";

const KEYS = 21;
const KILOBYTES = [2, 100, 1000];
const LINE = 'let name 1024 "some text" # and a comment\n';

const files = { ".derilex/toy.dlx": TOY };
for (const size of KILOBYTES) files[`${size}.toy`] = `let\n${LINE.repeat(Math.ceil((size * 1000) / LINE.length))}`;

function removeRefresh(code) {
  const [bundle] = fs.globSync(`${code.extensions}/derilex.*/extension.js`);
  const parts = fs.readFileSync(bundle, "utf8").split("refreshAfterEdit:!0");
  assert.equal(parts.length, 2);
  fs.writeFileSync(bundle, parts.join("refreshAfterEdit:!1"));
}

/** In the page: times the next key, until the first word has another colour. */
function timeNextKey(lines) {
  const colour = () => getComputedStyle(lines.querySelector('.view-line[style*="top:0px"] span > span')).color;
  const old = colour();
  let pressed;
  window.addEventListener("keydown", (event) => (pressed = event.timeStamp), { capture: true, once: true });
  window.keyToColour = new Promise((resolve) => {
    new MutationObserver((_, observer) => {
      if (colour() === old) return;
      resolve(performance.now() - pressed);
      observer.disconnect();
    }).observe(lines, { childList: true, subtree: true });
  });
}

/** Each key turns the first word from a keyword into a variable, or back. */
async function medians(code) {
  const results = [];
  for (const size of KILOBYTES) {
    await code.open(`${size}.toy`);
    await code.expectPainted(undefined, 1, "keyword:let");
    await code.press("End");
    await sleep(3000);
    const times = [];
    for (let index = 0; index < KEYS; index++) {
      await sleep(400);
      await code.editor().locator(".view-lines").evaluate(timeNextKey);
      await code.press(index % 2 ? "t" : "Backspace");
      times.push(await code.page.evaluate(() => window.keyToColour));
    }
    results.push(times.sort((a, b) => a - b)[(KEYS - 1) / 2].toFixed(0));
  }
  return results;
}

const before = await withVSCode({ files, afterInstall: removeRefresh }, medians);
const after = await withVSCode({ files }, medians);
console.log("| File | With VS Code's own wait | With the refresh |\n| ---: | ---: | ---: |");
KILOBYTES.forEach((size, index) => console.log(`| ${size} KB | ${before[index]} ms | ${after[index]} ms |`));
