// A model's text within a link.

const PREFIX = "#model=";
const MOST_BYTES = 1 << 20;

export async function toLink(text: string): Promise<string> {
  const whole = new Blob([text]);
  if (whole.size > MOST_BYTES) {
    throw new Error("The model is past a link's limit of 1 MiB. Save it as a file instead.");
  }
  const packed = whole.stream().pipeThrough(new CompressionStream("deflate"));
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
