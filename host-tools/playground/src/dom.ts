// A model's text reaches the page only as text nodes, or within SVG that the compiler has escaped.

import { Cancelled } from "./engine";

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<Omit<HTMLElementTagNameMap[K], "innerHTML" | "outerHTML">> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Leaves the same text alone, so that a screen reader does not repeat it. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function button(text: string, onclick: () => void): HTMLButtonElement {
  return make("button", { type: "button", onclick }, text);
}

/** What is stale is greyed, and says so to a screen reader. */
export function setStale(isStale: boolean, ...ids: string[]): void {
  for (const id of ids) {
    byId(id).classList.toggle("is-stale", isStale);
    byId(id).ariaBusy = String(isStale);
  }
}

export function saveAs(name: string, contents: BlobPart): void {
  const href = URL.createObjectURL(new Blob([contents]));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function notify(text: string): void {
  byId("notice").className = "";
  setText(byId("notice"), text);
}

export function report(error: unknown): void {
  if (error instanceof Cancelled) return;
  notify(error instanceof Error ? error.message : String(error));
  byId("notice").className = "error";
}
