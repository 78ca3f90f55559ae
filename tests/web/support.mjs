// The build under test is the folder DERILEX_WEB, and the command line that it must equal is DERILEX.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";

export const ROOT = path.resolve(import.meta.dirname, "../..");
export const BUILT = path.resolve(process.env.DERILEX_WEB);
export const NEEDS_RELEASE = { skip: path.basename(BUILT) !== "release" && "needs --release" };

export const read = (...parts) => fs.readFileSync(path.resolve(ROOT, ...parts), "utf8");
export const importBuilt = (name) => import(pathToFileURL(path.join(BUILT, "package", name)).href);

/** A temporary folder with these files, which is removed when the process ends. */
export function folderWith(files = {}) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "derilex-web-"));
  process.on("exit", () => fs.rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
  return folder;
}

const EMPTY = folderWith();

/** Runs the command line, away from the user's own grammars. */
export function derilex(args, { input = "", cwd = EMPTY } = {}) {
  const env = { HOME: EMPTY, XDG_CONFIG_HOME: EMPTY };
  const run = spawnSync(process.env.DERILEX, args, { input, cwd, env, encoding: "utf8", maxBuffer: 1 << 28 });
  assert.ifError(run.error);
  return run;
}

export const jsonLines = (text) => text.split("\n").filter(Boolean).map((line) => JSON.parse(line));

/** `item` and its captures, with their ranges in the bytes of `text` turned into code units. */
export function inCodeUnits(text, item) {
  const bytes = Buffer.from(text);
  const units = (offset) => bytes.toString("utf8", 0, offset).length;
  const convert = (range) => ({ ...range, start: units(range.start), end: units(range.end) });
  return item.captures ? { ...convert(item), captures: item.captures.map(convert) } : convert(item);
}

/** Small, since an unoptimised export is slow. */
export const TO_EXPORT = 'language recipe\nfiles "*.recipe"\nkeyword = "mix"\nelse skip\n';

/** No TextMate grammar can follow its guard across a line break. */
export const INEXACT_TO_EXPORT = '# 😀\nfunction = /[a-z]+/ before /\\s*\\(/\nvariable = /[a-z]+/\nelse skip\n';

/** A grammar that nests as deeply as is allowed: 256 levels, each of several nodes. */
export const DEEPEST = `string = ${'(string: "a" | "b" '.repeat(256)}"c"${")".repeat(256)}\n`;

export const TEXTMATE = JSON.stringify({
  name: "Toy",
  scopeName: "source.toy",
  patterns: [
    { name: "comment.line.toy", match: "#.*" },
    { name: "keyword.control.toy", match: "\\b(if|else)\\b" },
    { name: "string.quoted.toy", begin: '"', end: '"' },
  ],
});
