// The models that the browser keeps, each under its name. Every tab shares them.

const PREFIX = "fuzzy-petri-models/";
/** Where pages that kept only one model had it. */
const SINGLE = "fuzzy-petri-model";

export interface Named {
  name: string;
  text: string;
}

/** A browser may refuse storage altogether, or have no room left. */
export function attempt<T>(work: () => T): T | null {
  try {
    return work();
  } catch {
    return null;
  }
}

export function names(): string[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  return keys
    .filter((key) => key.startsWith(PREFIX))
    .map((key) => key.slice(PREFIX.length))
    .sort();
}

export function read(name: string): string | null {
  return attempt(() => localStorage.getItem(PREFIX + name));
}

export function all(): Record<string, string> {
  return Object.fromEntries(names().map((name) => [name, read(name) ?? ""]));
}

/** Says whether the browser kept it. */
export function write({ name, text }: Named): boolean {
  attempt(() => localStorage.setItem(PREFIX + name, text));
  return read(name) === text;
}

export function remove(name: string): void {
  attempt(() => localStorage.removeItem(PREFIX + name));
}

export function freeName(wanted: string): string {
  const stem = wanted.replace(/ \(\d+\)$/, "");
  let name = wanted;
  for (let number = 2; read(name) !== null; number++) name = `${stem} (${number})`;
  return name;
}

/** Gives the single model a name. Its old key goes only once it is kept under the new one. */
export function adoptSingle(): Named | null {
  const text = attempt(() => localStorage.getItem(SINGLE));
  if (text === null) return null;
  const model = { name: names().find((name) => read(name) === text) ?? freeName("my model"), text };
  if (write(model)) localStorage.removeItem(SINGLE);
  return model;
}
