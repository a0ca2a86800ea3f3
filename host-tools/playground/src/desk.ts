// The model that this tab has open. No change here replaces a text that this tab has not seen.

import { notify, report } from "./dom";
import type { Named } from "./shelf";
import * as shelf from "./shelf";

const OWN = "fuzzy-petri-open";
const LATEST = "fuzzy-petri-latest";

interface Opened extends Named {
  /** What the shelf had under the name when this tab last looked. An example has nothing. */
  seen: string | null;
  /** It has edits that the browser would not keep. */
  isUnsaved?: boolean;
}

export class Desk {
  current: Opened;
  private readonly earlier: Opened[] = [];

  constructor(first: Named) {
    const own: Opened | null = shelf.attempt(() => JSON.parse(sessionStorage.getItem(OWN) ?? ""));
    const name =
      shelf.adoptSingle() ?? Desk.kept(shelf.attempt(() => localStorage.getItem(LATEST)));
    this.current = own ? Desk.fresh(own) : Desk.opened(name ?? first);
  }

  private static kept(name: string | null): Named | null {
    const text = name === null ? null : shelf.read(name);
    return name === null || text === null ? null : { name, text };
  }

  private static opened({ name, text }: Named): Opened {
    return { name, text, seen: shelf.read(name) === text ? text : null };
  }

  /** With what another tab has done to it since. */
  private static fresh(old: Opened): Opened {
    const kept = old.seen === null || old.isUnsaved ? null : Desk.kept(old.name);
    return kept ? Desk.opened(kept) : old;
  }

  get previous(): Named | undefined {
    return this.earlier.at(-1);
  }

  get hasUnsaved(): boolean {
    return [this.current, ...this.earlier].some(({ isUnsaved }) => isUnsaved);
  }

  private remember(): void {
    shelf.attempt(() => sessionStorage.setItem(OWN, JSON.stringify(this.current)));
    if (this.current.seen !== null)
      shelf.attempt(() => localStorage.setItem(LATEST, this.current.name));
  }

  /** Shows a model, and keeps nothing until it is edited. */
  look(model: Named): void {
    this.earlier.push(this.current);
    this.current = Desk.opened(model);
    this.remember();
  }

  /** Keeps a model that comes from outside, unless the shelf has the same one, and shows it. */
  take({ name, text }: Named): void {
    const same = [name, ...shelf.names()].find((own) => shelf.read(own) === text);
    this.look({ name: same ?? shelf.freeName(name), text });
    this.edit(text);
  }

  goBack(): void {
    this.current = Desk.fresh(this.earlier.pop() ?? this.current);
    this.remember();
  }

  edit(text: string): void {
    const { name: old, seen } = this.current;
    const name = shelf.read(old) === seen ? old : shelf.freeName(old);
    if (name !== old) {
      notify(`Another model is kept as ${old}, so this one is kept as ${name}.`);
    }
    const isKept = shelf.write({ name, text });
    this.current = { name, text, seen: shelf.read(name), isUnsaved: !isKept };
    if (!isKept) report("This browser does not keep your edits. Save the model as a file.");
    this.remember();
  }

  rename(name: string): void {
    const old = this.current;
    if (name === "" || shelf.read(name) !== null) {
      throw new Error(name ? `There is a model named ${name} already.` : "A model needs a name.");
    }
    this.current = { name, text: old.text, seen: null };
    this.edit(old.text);
    if (!this.current.isUnsaved && shelf.read(old.name) === old.seen) shelf.remove(old.name);
  }

  /** The text stays on the screen, as an example does. */
  discard(): void {
    if (shelf.read(this.current.name) === this.current.seen) shelf.remove(this.current.name);
    this.current = { ...this.current, seen: null, isUnsaved: false };
    this.remember();
  }
}
