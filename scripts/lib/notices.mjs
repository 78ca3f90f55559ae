// Prints the licences of the libraries in a build, each text once.
//   notices.mjs [--crate MANIFEST --target TRIPLE] [--bundle METAFILE]
// METAFILE is esbuild's, with paths from the current folder.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";

const LICENCE_FILE = /^((un)?licen[cs]e|copying|copyright|notice)/i;

/** @typedef {{ name: string, version: string, license: string, folder: string }} Library */

const readJson = (/** @type {string} */ file) => JSON.parse(fs.readFileSync(file, "utf8"));

/**
 * Those that are linked into the package, apart from this repository's own.
 * @param {string} manifest
 * @param {string} triple
 * @returns {Library[]}
 */
function crates(manifest, triple) {
  const cargo = (/** @type {string[]} */ ...args) =>
    execFileSync("cargo", [...args, "--locked", "--manifest-path", manifest], { encoding: "utf8", maxBuffer: 1 << 28 });
  const tree = cargo("tree", `--target=${triple}`, "--edges=normal,no-proc-macro", "--prefix=none");
  const linked = new Set(tree.split(/\r?\n/).map((line) => line.split(" ", 2).join(" ")));
  const { packages } = JSON.parse(cargo("metadata", "--format-version=1", `--filter-platform=${triple}`));
  return packages
    .filter(({ source, name, version }) => source && linked.has(`${name} v${version}`))
    .map((crate) => ({ ...crate, folder: path.dirname(crate.manifest_path) }));
}

/**
 * @param {string} metafile
 * @returns {Library[]}
 */
function bundled(metafile) {
  const folders = Object.keys(readJson(metafile).inputs).flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []);
  return [...new Set(folders)].sort().map((folder) => ({ ...readJson(path.join(folder, "package.json")), folder }));
}

/**
 * @param {Library} library
 * @returns {string[]}
 */
function licenceTexts({ folder, license }) {
  const files = fs.readdirSync(folder, { withFileTypes: true }).filter((file) => file.isFile() && LICENCE_FILE.test(file.name));
  const texts = files.map(({ name }) => name).sort().map((name) => fs.readFileSync(path.join(folder, name), "utf8").trim());
  return texts.length > 0 ? texts : [`Under ${license}.`];
}

const text = { type: "string" };
const { crate, target, bundle } = parseArgs({ options: { crate: text, target: text, bundle: text } }).values;
/** @type {Map<string, string[]>} */
const namesByText = new Map();
for (const library of [...(crate ? crates(crate, target) : []), ...(bundle ? bundled(bundle) : [])]) {
  for (const licence of licenceTexts(library)) {
    namesByText.set(licence, [...(namesByText.get(licence) ?? []), `${library.name} ${library.version}`]);
  }
}
for (const [licence, names] of namesByText) console.log(`== ${names.join(", ")}\n\n${licence}\n`);
