// Usage: node acorn_spans.cjs ACORN_FOLDER < FILE
// Prints `class start end`, in bytes, for each string, comment, number and regular expression.
// It parses, since only the parser tells every division from a regular expression. Exits with 1
// if the text is neither a module nor a script.
const fs = require("node:fs");

const acorn = require(process.argv[2]);
const text = fs.readFileSync(0, "utf8");

/** @typedef {[kind: string, start: number, end: number]} Span */

/** @type {Record<string, string>} */
const CLASSES = { string: "string", num: "number", regexp: "regexp" };
const TEMPLATE_PARTS = ["`", "template", "invalidTemplate"];

/**
 * @param {"module" | "script"} sourceType
 * @returns {Span[] | null} in UTF-16 units
 */
function spans(sourceType) {
  /** @type {Span[]} */
  const found = [];
  let templateEnd = -1;
  const options = {
    ecmaVersion: "latest",
    sourceType,
    allowReturnOutsideFunction: true,
    onComment: (_block, _text, start, end) => found.push(["comment", start, end]),
    onToken: ({ type: { label }, start, end }) => {
      if (label in CLASSES) found.push([CLASSES[label], start, end]);
      if (!TEMPLATE_PARTS.includes(label) || start === end) return;
      // A backquote and the text beside it are one string.
      if (start === templateEnd) found[found.length - 1][2] = end;
      else found.push(["string", start, end]);
      templateEnd = end;
    },
  };
  try {
    acorn.parse(text, options);
  } catch (error) {
    if (error instanceof SyntaxError) return null;
    throw error;
  }
  return found.sort((a, b) => a[1] - b[1]);
}

let units = 0;
let bytes = 0;
/** @param {number} offset no less than the one before */
function toBytes(offset) {
  bytes += Buffer.byteLength(text.slice(units, offset));
  units = offset;
  return bytes;
}

const found = spans("module") ?? spans("script");
if (found) {
  const lines = found.map(([kind, start, end]) => `${kind} ${toBytes(start)} ${toBytes(end)}\n`);
  process.stdout.write(lines.join(""));
} else {
  process.exitCode = 1;
}
