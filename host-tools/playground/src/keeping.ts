// Where a model's text is kept: in the browser, and in a link.

const KEY = "fuzzy-petri-model";
const PREFIX = "#model=";
const MOST_BYTES = 1 << 20;

export function saved(): string | null {
  try {
    return localStorage.getItem(KEY);
  } catch {
    return null;
  }
}

/** Says whether the browser kept it. */
export function save(text: string): boolean {
  try {
    localStorage.setItem(KEY, text);
    return true;
  } catch {
    return false;
  }
}

export async function toLink(text: string): Promise<string> {
  const packed = new Blob([text]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const code = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return (
    location.href.split("#")[0] +
    PREFIX +
    code.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")
  );
}

export async function fromLink(): Promise<string | null> {
  if (!location.hash.startsWith(PREFIX)) return null;
  let length = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, next): void {
      length += chunk.length;
      if (length > MOST_BYTES) next.error();
      else next.enqueue(chunk);
    },
  });
  try {
    const code = atob(location.hash.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(code, (character) => character.charCodeAt(0))]);
    return await new Response(
      packed.stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit),
    ).text();
  } catch {
    throw new Error(
      length > MOST_BYTES
        ? "The link's model is past the limit of 1 MiB."
        : "The link is cut short or damaged.",
    );
  }
}
