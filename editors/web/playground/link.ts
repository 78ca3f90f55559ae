// The page's state in the fragment of its address: JSON, deflated, in base64url.

const FIELDS = ["view", "grammar", "text", "expression", "subject", "algorithm"] as const;
export type State = Record<(typeof FIELDS)[number], string>;

/** Browsers refuse addresses of 2 MiB. */
const LINK_CHARS = 1_000_000;
/** A short link can inflate to gigabytes. */
const STATE_BYTES = 4 << 20;

/** `undefined` if the stream has more than `limit` bytes. */
async function through(bytes: Uint8Array<ArrayBuffer>, stream: CompressionStream, limit: number) {
  // In small pieces, since all that one piece inflates to is held at once.
  const pieces = new ReadableStream<BufferSource>({
    start(controller) {
      for (let at = 0; at < bytes.length; at += 4096) controller.enqueue(bytes.subarray(at, at + 4096));
      controller.close();
    },
  });
  const reader = pieces.pipeThrough(stream).getReader();
  const chunks = [];
  for (let total = 0; total <= limit; ) {
    const { value } = await reader.read();
    if (!value) return new Uint8Array(await new Blob(chunks).arrayBuffer());
    chunks.push(value);
    total += value.length;
  }
  await reader.cancel();
  return undefined;
}

/** `undefined` if the state is too large for a link. */
export async function encode(state: State): Promise<string | undefined> {
  const json = new TextEncoder().encode(JSON.stringify(state, [...FIELDS]));
  if (json.length > STATE_BYTES) return undefined;
  const deflated = await through(json, new CompressionStream("deflate-raw"), (LINK_CHARS / 4) * 3);
  if (!deflated) return undefined;
  const base64 = btoa(Array.from(deflated, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** The fields that the link has. Throws with a sentence for the reader. */
export async function decode(fragment: string): Promise<Partial<State>> {
  let fields: unknown;
  try {
    const binary = atob(fragment.replaceAll("-", "+").replaceAll("_", "/"));
    const deflated = Uint8Array.from(binary, (char) => char.charCodeAt(0));
    const json = await through(deflated, new DecompressionStream("deflate-raw"), STATE_BYTES);
    fields = json && JSON.parse(new TextDecoder().decode(json));
  } catch (cause) {
    throw new Error("This link is damaged: perhaps it was cut short.", { cause });
  }
  if (fields === undefined) throw new Error(`This link holds more than ${String(STATE_BYTES >> 20)} MiB.`);
  const known = FIELDS.map((name) => [name, (fields as Record<string, unknown> | null)?.[name]]);
  return Object.fromEntries(known.filter(([, value]) => typeof value === "string")) as Partial<State>;
}
