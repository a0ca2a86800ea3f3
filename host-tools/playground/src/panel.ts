// The controls and gauges of a model, and its live picture.

import { byId, make, setText, showSvg } from "./dom";
import type { Action, Model, Reading, State, Variable } from "./protocol";

type Act = (action: Action) => void;
type Shown<T> = [HTMLElement, (value: T) => void];

function gauge(name: string): Shown<number> {
  const meter = make("meter", { ariaLabel: name });
  const figure = make("span");
  const show = (degree: number): void => {
    meter.value = degree;
    setText(figure, degree.toFixed(2));
  };
  return [make("span", { className: "gauge" }, name, meter, figure), show];
}

function showAll<T>(items: Shown<T>[], values: T[]): void {
  for (const [index, value] of values.entries()) items[index]?.[1](value);
}

function variableRow(of: Variable, variable: number, act: Act): Shown<Reading> {
  const slider = make("input", { type: "range", max: String(of.last), ariaLabel: of.name });
  slider.oninput = (): void => act({ do: "slide", variable, position: slider.valueAsNumber });
  const plug = make("input", { type: "checkbox", ariaLabel: `${of.name} is plugged in` });
  plug.onchange = (): void => act({ do: "plug", variable, is_plugged: plug.checked });
  const [value, words] = [make("span"), of.words.map(gauge)];
  const row = make(
    "div",
    { className: "variable" },
    make("span", {}, of.name),
    of.is_input ? slider : make("span"),
    value,
  );
  if (of.is_sensor) row.append(make("label", { className: "plug" }, plug, " plugged"));
  if (words.length) row.append(make("div", { className: "row" }, ...words.map(([word]) => word)));
  const show = (reading: Reading): void => {
    // An answer to an earlier move must not pull back the slider in someone's hand.
    if (document.activeElement !== slider) slider.valueAsNumber = reading.position;
    slider.ariaValueText = reading.text;
    plug.checked = reading.is_plugged;
    setText(value, reading.text);
    showAll(words, reading.matches);
  };
  return [row, show];
}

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

function light(attribute: string, isOn: (id: number) => boolean): void {
  for (const element of byId("picture").querySelectorAll(`[${attribute}]`)) {
    element.classList.toggle("is-on", isOn(Number(element.getAttribute(attribute))));
  }
}

/** Builds the panel, and gives what shows a state on it. */
export function buildPanel(model: Model, act: Act): (state: State) => void {
  const variables = model.variables.map((of, index) => variableRow(of, index, act));
  const [outputs, rules] = [
    model.outputs.map(outputRow),
    model.rules.map(({ name }) => gauge(name)),
  ];
  for (const [id, items] of Object.entries({ variables, outputs, rules })) {
    byId(id).replaceChildren(...items.map(([element]) => element));
  }
  const button = (text: string): HTMLElement =>
    make("button", { type: "button", onclick: () => act({ do: "input", text }) }, text);
  byId("events").replaceChildren(...model.events.map(button));
  byId("strengths").hidden = rules.length === 0;
  byId("picture").hidden = model.picture === null;
  if (model.picture) showSvg(byId("picture"), model.picture, "The model's diagram");
  byId("picture").querySelector("svg:has(.ground)")?.classList.add("statechart");

  return (state: State): void => {
    showAll(variables, state.variables);
    showAll(outputs, state.outputs);
    showAll(rules, state.strengths);
    setText(byId("time"), state.time);
    setText(byId("modes"), state.modes);
    setText(byId("switches"), state.switches.length ? `by ${state.switches.join(", ")}` : "");
    setText(byId("broken"), state.broken.length ? `broken: ${state.broken.join(", ")}` : "");
    const strengths = new Map(model.rules.map(({ id }, index) => [id, state.strengths[index]]));
    light("data-place", (place) => !!state.marking[place]);
    light("data-transition", (id) => !!(strengths.get(id) ?? state.fired.includes(id)));
    showSvg(byId("timeline"), state.timeline, "The modes, values and outputs over time");
  };
}
