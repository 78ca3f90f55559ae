// The tarball, installed outside the checkout, as its users have it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import vm from "node:vm";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { launch, serve } from "./browser.mjs";
import { BUILT, derilex, folderWith, NEEDS_RELEASE, read, ROOT } from "./support.mjs";

const SAMPLE = read("grammars/samples/sample.rs");
const EXPECTED = derilex(["highlight", "--fragment", "-g", "rust", "-"], { input: SAMPLE }).stdout;
const blocks = (file) => [...read(file).matchAll(/^```js\n([^]*?)^```/gm)].map(([, code]) => code);

const project = folderWith({
  "package.json": '{"private": true, "type": "module"}',
  "main.rs": SAMPLE,
  "rover.dlx": read("editors/sample/.derilex/rover.dlx"),
});
const run = (command, ...args) => execFileSync(command, args, { cwd: project, encoding: "utf8" });
const write = (name, text) => fs.writeFileSync(path.join(project, name), text);
const tarball = fs.readdirSync(BUILT).find((name) => name.endsWith(".tgz"));
run("npm", "install", "--offline", "--no-audit", "--no-fund", "--cache", "cache", path.join(BUILT, tarball));
fs.symlinkSync(path.join(ROOT, "node_modules/markdown-it"), path.join(project, "node_modules/markdown-it"));

test("it has the product's version", () => {
  assert.equal(tarball, `${derilex(["--version"]).stdout.trim().replace(" ", "-")}.tgz`);
});

test("it and the playground carry the licences of the libraries in them", () => {
  const ropey = /^== ropey \S+\n\nCopyright/m;
  assert.match(read(project, "node_modules/derilex/NOTICES"), ropey);
  for (const library of [ropey, /^== .*@codemirror\/view .*\n\nMIT/m]) assert.match(read(BUILT, "playground/licences.txt"), library);
});

test("it highlights a file in Node", () => {
  write("cat.js", `import fs from "node:fs";
    import { load } from "derilex";
    process.stdout.write((await load()).html(fs.readFileSync("main.rs", "utf8"), "rs"));`);
  assert.equal(run(process.execPath, "cat.js"), EXPECTED);
});

test("the docs' programs run, and its types accept them and refuse a misuse", () => {
  const programs = [blocks("docs/web.md").join(""), blocks("editors/web/README.md").join("")];
  programs.forEach((program, index) => {
    write(`program${index}.ts`, program);
    assert.match(run(process.execPath, `program${index}.ts`), /<span class="dlx-/);
  });
  write("misuse.ts", 'import { load } from "derilex";\n// @ts-expect-error\n(await load()).check("toy", "");\n');
  const options = ["--strict", "--noEmit", "--module", "nodenext", "--types", "node", "--typeRoots", path.join(ROOT, "node_modules/@types")];
  run(path.join(ROOT, "node_modules/.bin/tsc"), ...options, "--skipLibCheck", "program0.ts", "program1.ts", "misuse.ts");
});

test("it highlights in Chromium, as it is and bundled", async (t) => {
  const site = path.join(project, "node_modules/derilex");
  buildSync({ stdin: { contents: 'export * from "derilex"', resolveDir: project }, bundle: true, format: "esm", outfile: path.join(site, "bundle.js") });
  fs.writeFileSync(path.join(site, "index.html"), "<!DOCTYPE html>");
  const [server, browser] = await Promise.all([serve(site), launch()]);
  t.after(() => Promise.all([server.stop(), browser.close()]));
  const page = await browser.newPage();
  await page.goto(server.address);
  for (const script of ["./index.js", "./bundle.js"]) {
    const html = await page.evaluate(async ([url, text]) => (await (await import(url)).load()).html(text, "rust"), [script, SAMPLE]);
    assert.equal(html, EXPECTED);
  }
});

test("it runs in a sandbox that has few globals and forbids compiling, as a Cloudflare worker does", async () => {
  const folder = path.join(project, "node_modules/derilex");
  for (const [script, wasm] of [["index.js", "highlighter.wasm"], ["tools.js", "tools.wasm"]]) {
    const options = { bundle: true, globalName: "derilex", write: false, logLevel: "error" };
    const [bundle] = buildSync({ entryPoints: [path.join(folder, script)], ...options }).outputFiles;
    const start = (wasmOption) => {
      const codeGeneration = { strings: false, wasm: !(wasmOption instanceof WebAssembly.Module) };
      const sandbox = vm.createContext({ TextEncoder, TextDecoder }, { codeGeneration });
      vm.runInContext("for (const name of ['FinalizationRegistry', 'WeakRef', 'SharedArrayBuffer', 'Atomics']) delete this[name]", sandbox);
      vm.runInContext(bundle.text, sandbox);
      return sandbox.derilex.load({ wasm: wasmOption });
    };
    const bytes = Uint8Array.from(fs.readFileSync(path.join(folder, wasm))).buffer;
    for (const given of [new WebAssembly.Module(bytes), bytes]) {
      const ours = await start(given);
      const document = ours.open("1", "json");
      assert.equal(document.spans()[0].type, "number");
      document.close();
      assert.equal(ours.html("1", "json"), '<pre class="dlx"><code><span class="dlx-number">1</span></code></pre>\n');
    }
  }
});

test("the highlighter is under 500 KB gzipped", NEEDS_RELEASE, () => {
  const [script] = buildSync({ entryPoints: [path.join(BUILT, "package/index.js")], bundle: true, format: "esm", write: false }).outputFiles;
  const bytes = gzipSync(script.contents).length + gzipSync(fs.readFileSync(path.join(BUILT, "package/highlighter.wasm"))).length;
  assert.ok(bytes < 500_000, `${bytes} bytes`);
});
