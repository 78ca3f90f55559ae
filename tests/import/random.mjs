// Random regexes that Oniguruma accepts, and lines to try them on.

/** @typedef {<T>(choices: ArrayLike<T>) => T} Random Picks one of the choices. */

/** @param {number} seed @returns {Random} */
export function seeded(seed) {
  return (choices) => {
    seed = (seed * 48271) % 0x7fffffff;
    return choices[seed % choices.length];
  };
}

// There is no `.`: Oniguruma tries a `.*` after a leading look-around only where its search starts.
const CHARACTERS = ["a", "a", "b", "b", "-", "[ab]", "[^a]", "\\w", "\\s"];
const QUANTIFIERS = ["*", "+", "?", "?", "*?", "+?", "??", "++", "{1,2}"];

/** @param {Random} random @param {number} depth @returns {string} */
export function randomRegex(random, depth) {
  if (depth === 0) return random(CHARACTERS);
  const part = () => randomRegex(random, random([depth - 1, depth - 1, 0]));
  const look = () => random(["\\b", "$", `(?${random(["=", "!", "<=", "<!"])}${random(CHARACTERS)})`]);
  return random([
    () => part() + part(),
    () => part() + part(),
    () => `(?:${part()}|${part()})`,
    () => `(?:${part()})${random(QUANTIFIERS)}`,
    () => `(?:${part()})${random(QUANTIFIERS)}`,
    () => `(${part()})`,
    () => random([look() + part(), part() + look()]),
  ])();
}

/** @param {Random} random */
export const randomLines = (random) => Array.from({ length: 600 }, () => random("aaabbb- \n")).join("");
