// Pictures: shown at a size that can be read, with zoom and pan.

import { byId } from "./dom";

/** Labels are 12 pixels or more, so at this scale they are 11 or more. */
const READABLE = 0.92;
const STEP = 1.25;

export function showSvg(holder: HTMLElement, svg: string, label: string): SVGElement {
  const picture = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  picture.setAttribute("role", "img");
  picture.setAttribute("aria-label", label);
  holder.replaceChildren(picture);
  return picture as unknown as SVGElement;
}

const frame = byId("picture");
/** Unset until someone zooms. */
let chosen: number | undefined;
let shown = "";

function size(side: "width" | "height"): number {
  return Number(frame.firstElementChild?.getAttribute(side) ?? 1);
}

function scale(): number {
  return chosen ?? Math.max(READABLE, Math.min(1, frame.clientWidth / size("width")));
}

function resize(): void {
  frame.querySelector("svg")?.style.setProperty("width", `${size("width") * scale()}px`);
}

/** The middle of the frame stays on the same point. */
function zoomTo(wanted: number): void {
  const before = scale();
  chosen = Math.max(0.05, Math.min(wanted, 4));
  const [x, y] = [frame.clientWidth / 2, frame.clientHeight / 2];
  const [left, top] = [frame.scrollLeft + x, frame.scrollTop + y];
  resize();
  frame.scrollTo((left * chosen) / before - x, (top * chosen) / before - y);
}

export function showDiagram(svg: string): void {
  if (svg === shown) return;
  const { scrollLeft, scrollTop } = frame;
  const picture = showSvg(frame, svg, "The model's diagram");
  picture.classList.toggle("statechart", !!picture.querySelector(".ground"));
  const isFirst = shown === "";
  shown = svg;
  resize();
  frame.scrollTo(scrollLeft, scrollTop);
  // What is too wide for the frame starts at its modes, and not at the arrows beside them.
  const mode = isFirst ? picture.querySelector(".mode")?.getBoundingClientRect() : undefined;
  const { left, right } = frame.getBoundingClientRect();
  if (mode && mode.right > right)
    frame.scrollBy(Math.min(mode.left - left - 40, mode.right - right + 40), 0);
}

export function resetZoom(): void {
  [chosen, shown] = [undefined, ""];
  frame.scrollTo(0, 0);
}

export function light(attribute: string, isOn: (id: number) => boolean): void {
  for (const element of frame.querySelectorAll(`[${attribute}]`)) {
    element.classList.toggle("is-on", isOn(Number(element.getAttribute(attribute))));
  }
}

byId("zoom-in").onclick = (): void => zoomTo(scale() * STEP);
byId("zoom-out").onclick = (): void => zoomTo(scale() / STEP);
byId("zoom-fit").onclick = (): void => zoomTo(frame.clientWidth / size("width"));
frame.onwheel = (event): void => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  zoomTo(scale() * STEP ** -Math.sign(event.deltaY));
};
// A finger scrolls it without help.
frame.onpointermove = (event): void => {
  if (event.buttons === 1 && event.pointerType === "mouse") {
    frame.scrollBy(-event.movementX, -event.movementY);
  }
};
