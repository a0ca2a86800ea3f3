// The controls and gauges of a model, and its live picture.

import { button, byId, make, setText } from "./dom";
import { buildPlant } from "./plant";
import type { Act, Model, State } from "./protocol";
import { buildVariables, gauge, type Shown, showAll } from "./variables";
import { light, showDiagram, showSvg } from "./viewer";

function outputRow(name: string): Shown<{ text: string; share: number }> {
  const [meter, value] = [make("meter", { ariaLabel: name }), make("strong")];
  const row = make("div", { className: "variable" }, make("strong", {}, name), meter, value);
  return [
    row,
    ({ text, share }): void => {
      meter.value = share;
      setText(value, text);
    },
  ];
}

function eventButton(text: string, act: Act): Shown<number | null> {
  const permit = make("span", { className: "permit" });
  const press = button(text, () => act({ do: "input", text }));
  const show = (degree: number | null): void => {
    setText(permit, degree === null ? "" : `permit ${degree.toFixed(2)}`);
    permit.classList.toggle("violated", degree === 0);
  };
  return [make("span", { className: "event" }, press, permit), show];
}

function list(id: string, title: string, names: string[]): void {
  setText(byId(id), names.length ? `${title} ${names.join(", ")}` : "");
}

/** Builds the panel, and gives what shows a state on it. */
export function buildPanel(model: Model, act: Act): (state: State) => void {
  const [showVariables, showPlant] = [buildVariables(model, act), buildPlant(model, act)];
  const [outputs, rules] = [model.outputs.map(outputRow), model.rules.map(gauge)];
  const events = model.events.map((text) => eventButton(text, act));
  for (const [id, items] of Object.entries({ events, outputs, rules })) {
    byId(id).replaceChildren(...items.map(([element]) => element));
  }
  byId("strengths").hidden = rules.length === 0;
  byId("picture").hidden = model.picture === null;
  if (model.picture) showDiagram(model.picture);

  return (state: State): void => {
    showVariables(state.variables);
    showPlant(state);
    showAll(events, state.permits);
    showAll(outputs, state.outputs);
    showAll(rules, state.strengths);
    setText(byId("time"), state.time);
    setText(byId("modes"), state.modes);
    list("switches", "by", state.switches);
    list("commands", "commands:", state.commands);
    list("flags", "flags:", state.flags);
    list("broken", "broken:", state.broken);
    if (state.net) showDiagram(state.net);
    light("data-place", (place) => !!state.marking[place]);
    light("data-transition", (id) => state.lit.includes(id));
    showSvg(byId("timeline"), state.timeline, "The modes, values and outputs over time");
  };
}
