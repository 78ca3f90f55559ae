// Adds the stylesheet to a built package, and makes the playground beside it: assemble.mjs FOLDER.
// FOLDER/inputs.json lists what went into the playground's bundles.

import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";

const here = import.meta.dirname;
const root = path.join(here, "../..");
const [packageFolder, site] = ["package", "playground"].map((name) => path.resolve(process.argv[2], name));
const read = (...parts) => fs.readFileSync(path.join(...parts), "utf8");

const { load } = await import(pathToFileURL(path.join(packageFolder, "index.js")).href);
const highlighter = await load();
fs.writeFileSync(path.join(packageFolder, "style.css"), highlighter.stylesheet());

/** The playground's own examples, then each bundled grammar with the first sample that it serves. */
function examples() {
  const own = (name, folder, grammar, text) => ({ name, group: "Start here", grammar: read(folder, grammar), text: read(folder, text) });
  const samples = fs.readdirSync(path.join(root, "grammars/samples")).sort();
  const bundled = highlighter.languages().sort().map((name) => {
    const served = samples.filter((file) => highlighter.find(file.split(".")[1]) === name);
    const sample = served.find((file) => file === `sample.${name}`) ?? served[0];
    if (!sample) throw new Error(`grammars/samples has no sample for ${name}`);
    return { name, group: "Bundled grammars", grammar: read(root, `grammars/${name}.dlx`), text: read(root, "grammars/samples", sample) };
  });
  return [
    own("A small language", path.join(root, "editors/sample"), ".derilex/rover.dlx", "patrol.rover"),
    own("A grammar with mistakes", path.join(here, "playground/examples"), "mistakes.txt", "mistakes.text.txt"),
    ...bundled,
  ];
}

const { metafile } = await build({
  entryPoints: ["main.ts", "worker.ts", "playground.css", "index.html", "icon.svg"].map((file) => path.join(here, "playground", file)),
  loader: { ".html": "copy", ".svg": "copy" },
  outdir: site,
  bundle: true,
  minify: true,
  format: "esm",
  metafile: true,
  logLevel: "warning",
});
for (const file of ["tools.wasm", "style.css"]) fs.copyFileSync(path.join(packageFolder, file), path.join(site, file));
fs.writeFileSync(path.join(site, "examples.json"), JSON.stringify(examples()));
fs.writeFileSync(path.join(site, "../inputs.json"), JSON.stringify(metafile));
