// CSS's strings, comments and numbers with their units.
const { tokenize, TokenType } = require("@csstools/css-tokenizer");

/** @type {Record<string, string>} */
const KINDS = {
  [TokenType.String]: "string",
  [TokenType.Comment]: "comment",
  [TokenType.Number]: "number",
  [TokenType.Percentage]: "number",
  [TokenType.Dimension]: "number",
};

/**
 * @param {string} css
 * @returns {import("./main.cjs").Span[] | null}
 */
module.exports = (css) => {
  let isValid = true;
  const onParseError = () => (isValid = false);
  const tokens = tokenize({ css, unicodeRangesAllowed: true }, { onParseError });
  const wanted = tokens.filter(([type]) => type in KINDS);
  return isValid ? wanted.map(([type, , start, last]) => [KINDS[type], start, last + 1]) : null;
};
