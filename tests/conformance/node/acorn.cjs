// JavaScript's strings, comments, numbers and regular expressions. Acorn parses, since only the
// parser tells every division from a regular expression.
const acorn = require("acorn");

/** @typedef {import("./main.cjs").Span} Span */

/** @type {Record<string, string>} */
const KINDS = { string: "string", num: "number", regexp: "regexp" };
const TEMPLATE_PARTS = ["`", "template", "invalidTemplate"];

/**
 * @param {string} text
 * @param {"module" | "script"} sourceType
 * @returns {Span[] | null}
 */
function spans(text, sourceType) {
  /** @type {Span[]} */
  const found = [];
  let templateEnd = -1;
  const options = {
    ecmaVersion: "latest",
    sourceType,
    allowReturnOutsideFunction: true,
    onComment: (_block, _text, start, end) => found.push(["comment", start, end]),
    onToken: ({ type: { label }, start, end }) => {
      if (label in KINDS) found.push([KINDS[label], start, end]);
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
  return found;
}

/** @param {string} text */
module.exports = (text) => spans(text, "module") ?? spans(text, "script");
