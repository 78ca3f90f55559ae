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
    for (let at = block * BLOCK_WORDS; at < (block + 1) * BLOCK_WORDS; at++) {
      words[at] = (words[at] as number) + (words[at - stride] as number);
    }
  });
}
