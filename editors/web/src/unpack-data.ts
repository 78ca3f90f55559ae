// The module's data is stored as differences, which gzip better; `../pack-data.mjs` has the format.

export const SECTION = "derilex.strides";
export const BLOCK_WORDS = 256;

/** Must come before any call into a new instance of `module`. */
export function unpackData(module: WebAssembly.Module, memory: WebAssembly.Memory): void {
  const [section] = WebAssembly.Module.customSections(module, SECTION);
  if (!section) throw new Error("this WebAssembly module is not derilex's");
  const words = new Int32Array(memory.buffer, new DataView(section).getUint32(0, true));
  new Uint8Array(section, 4).forEach((stride, block) => {
    if (stride === 0) return;
    const start = block * BLOCK_WORDS;
    const bytes = new Uint8Array(words.slice(start, start + BLOCK_WORDS).buffer);
    for (let index = 0; index < BLOCK_WORDS; index++) {
      let word = words[start + index - stride] as number;
      for (let byte = 0; byte < 4; byte++) word += (bytes[byte * BLOCK_WORDS + index] as number) << (8 * byte);
      words[start + index] = word;
    }
  });
}
