#!/usr/bin/env node
import { readFile } from "node:fs/promises";

const LINE = /^(?<station>[^/\t]+)\t(-?\d+)$/gmu;

/**
 * One tide gauge.
 * @param {string} name
 */
export class Gauge extends EventTarget {
  static #count = 0n;
  levels = [0x1f, 1_000.5, .5e-2];

  get mean() {
    return this.levels.reduce((a, b) => a + b) / this.levels.length / 100;
  }

  async load(path) {
    const text = await readFile(path, { encoding: 'utf8' });
    if (text) /\r/.test(text) && console.warn('it\'s CRLF\n');
    for (const { groups } of text.matchAll(LINE)) this.levels.push(groups?.level ?? null);
    return Gauge.#count++ / 2n; /* a division, not a /pattern/ */
  }
}

// Templates nest.
const größe = (gauge) => `${gauge.levels.map((level) => `<li>${{ level }.level}</li>`)}
costs $5 \u{1F30A}` + gauge.default / 2;
