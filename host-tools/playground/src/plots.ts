// The words, and the control surface. Each is drawn only while it is unfolded.

import { byId, make } from "./dom";
import { Cancelled } from "./engine";
import { simulator } from "./engines";
import type { Model } from "./protocol";
import { showSvg } from "./viewer";

const axes = ["across", "up"].map((id) => byId<HTMLSelectElement>(id));

async function draw(id: string, against: number[]): Promise<void> {
  if (!byId(id).closest("details")?.open) return;
  try {
    showSvg(byId(id), (await simulator.ask("plot", { against })).picture, `The model's ${id}`);
  } catch (error) {
    if (!(error instanceof Cancelled)) byId(id).replaceChildren((error as Error).message);
  }
}

export function drawSurface(): void {
  const against = axes.filter(({ value }) => value !== "").map(({ value }) => Number(value));
  if (against.length) void draw("surface", [...new Set(against)]);
  else byId("surface").replaceChildren("The model has no inputs to plot against.");
}

export function drawPlots(): void {
  void draw("words", []);
  drawSurface();
}

export function offerPlots({ variables }: Model): void {
  const inputs = [...variables.entries()].filter(([, { kind }]) => kind !== "value");
  for (const [axis, select] of axes.entries()) {
    const earlier = select.selectedOptions[0]?.text;
    const options = inputs.map(([index, { name }]) =>
      make("option", { value: String(index) }, name),
    );
    const all = axis ? [...options, make("option", { value: "" }, "nothing")] : options;
    select.replaceChildren(...all);
    select.value = (all.find(({ text }) => text === earlier) ?? all[axis] ?? all[0])?.value ?? "";
  }
  drawPlots();
}

for (const select of axes) select.onchange = drawSurface;
for (const id of ["words", "surface"])
  byId(id).closest("details")?.addEventListener("toggle", drawPlots);
