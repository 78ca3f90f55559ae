// Makes a module about 50 KB smaller when it is gzipped: pack-data.mjs FILE, which is rewritten.
//
// Most of its data is Unicode tables. They are rows of rising 32-bit numbers, which gzip does far better
// with as differences. So in each block of the data, a word may be replaced by its difference from the
// word a stride before it. Such a block has the lowest bytes of all its words first, then the next ones.
// A custom section has the data's address and then each block's stride, 0 for a block that is unchanged.
// `src/unpack-data.ts` undoes this in the memory of a new instance.

import fs from "node:fs";
import { deflateRawSync } from "node:zlib";
import { BLOCK_WORDS, SECTION } from "./src/unpack-data.ts";

const STRIDES = [0, 1, 2, 3, 4];
const DATA_SECTION = 11;
const I32_CONST = 0x41;

/** The address and the bytes of the first data segment, which has the constants. */
function firstSegment(module) {
  let at = 8;
  const number = () => {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      value += (module[at] & 0x7f) * 2 ** shift;
      if (!(module[at++] & 0x80)) return value;
    }
  };
  while (at < module.length) {
    const [id, size] = [module[at++], number()];
    if (id === DATA_SECTION) {
      const [, kind, opcode, address, , length] = [number(), number(), number(), number(), number(), number()];
      if (kind !== 0 || opcode !== I32_CONST || address % 4 !== 0) break;
      return { address, bytes: module.subarray(at, at + length) };
    }
    at += size;
  }
  throw new Error("the module has no data at a fixed, aligned address");
}

function customSection(name, contents) {
  const size = 1 + name.length + contents.length;
  const sizeInFourBytes = [0, 7, 14, 21].map((shift) => ((size >> shift) & 0x7f) | (shift < 21 ? 0x80 : 0));
  return Buffer.concat([Buffer.of(0, ...sizeInFourBytes, name.length), Buffer.from(name), contents]);
}

function lowBytesFirst(words) {
  return Uint8Array.from({ length: 4 * BLOCK_WORDS }, (_, at) => words[at % BLOCK_WORDS] >> (8 * Math.floor(at / BLOCK_WORDS)));
}

const file = process.argv[2];
const module = fs.readFileSync(file);
const { address, bytes } = firstSegment(module);
const blocks = Math.floor(bytes.length / (4 * BLOCK_WORDS));
const words = new Int32Array(Uint8Array.from(bytes).buffer, 0, blocks * BLOCK_WORDS);
const header = Buffer.alloc(4 + blocks);
header.writeUInt32LE(address);
// The first block stays as it is: nothing comes before it.
for (let block = 1; block < blocks; block++) {
  const start = block * BLOCK_WORDS;
  const plain = words.subarray(start, start + BLOCK_WORDS);
  const differences = (stride) => plain.map((word, index) => word - words[start + index - stride]);
  const forms = STRIDES.map((stride) => (stride ? lowBytesFirst(differences(stride)) : new Uint8Array(plain.slice().buffer)));
  // Text also compresses against other blocks, which this does not see, so a tie goes to the plain form.
  const sizes = forms.map((form, stride) => deflateRawSync(form).length * (stride ? 1.1 : 1));
  const stride = (header[4 + block] = sizes.indexOf(Math.min(...sizes)));
  bytes.set(forms[stride], 4 * start);
}
fs.writeFileSync(file, Buffer.concat([module, customSection(SECTION, header)]));
