// The ids of the languages that the manifest declares with no name and no files. See `languages.ts`.

export const SPARE_IDS = Array.from({ length: 24 }, (_, index) => `derilex-${String(index + 1)}`);
