// HTML's tag names, attribute names, attribute values and comments. The tokens are taken on their
// way into parse5's parser, which tells the tokenizer where scripts and other raw text start.
const { Parser } = require("parse5");

/** @typedef {import("./main.cjs").Span} Span */

/**
 * @param {string} text
 * @returns {Span[] | null}
 */
module.exports = (text) => {
  /** @type {Map<number, Span>} by start, since the parser handles some tokens twice */
  const found = new Map();
  /** @type {(...span: Span) => void} */
  const add = (kind, start, end) => found.set(start, [kind, start, end]);

  function addTag({ location: { startOffset, attrs = {} } }, opener) {
    const name = startOffset + opener.length;
    add("tag", name, name + text.slice(name, name + 200).search(/[\s/>]/));
    for (const [name, { startOffset, endOffset }] of Object.entries(attrs)) {
      add("attribute", startOffset, startOffset + name.length);
      const value = text.slice(startOffset + name.length, endOffset).replace(/^\s*=?\s*/, "");
      if (value) add("string", endOffset - value.length, endOffset);
    }
  }

  class Recorder extends Parser {
    onStartTag(token) {
      addTag(token, "<");
      super.onStartTag(token);
    }
    onEndTag(token) {
      addTag(token, "</");
      super.onEndTag(token);
    }
    onComment(token) {
      const { startOffset, endOffset } = token.location;
      if (text.startsWith("<!--", startOffset)) add("comment", startOffset, endOffset);
      super.onComment(token);
    }
  }

  let isValid = true;
  // After these errors the tokenizer drops an attribute, or its place.
  const refused = /^eof-in|^duplicate-attribute|^missing-whitespace-between-attributes/;
  const onParseError = ({ code }) => (isValid &&= !refused.test(code));
  Recorder.parse(text, { sourceCodeLocationInfo: true, scriptingEnabled: false, onParseError });
  return isValid ? [...found.values()] : null;
};
