// Usage: NODE_PATH=FOLDER node main.cjs
// Serves the references that run in Node, so that each loads once for all files. A request is a
// line of JSON, `[reference, dialect, text]`. The answer is a line with the text's spans, each
// `[kind, start, end]` in UTF-16 units, or `null` if the reference rejects the text.
const readline = require("node:readline");

/** @typedef {[kind: string, start: number, end: number]} Span */

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  const [reference, dialect, text] = JSON.parse(line);
  console.log(JSON.stringify(require(`./${reference}.cjs`)(text, dialect)));
});
