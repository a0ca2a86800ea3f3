// A row for each variable: its slider, its value, and how well its words match.

import { byId, make, setText } from "./dom";
import type { Act, Model, Reading, Variable } from "./protocol";

export type Shown<T> = [HTMLElement, (value: T) => void];

export function gauge(name: string): Shown<number> {
  const [meter, figure] = [make("meter", { ariaLabel: name }), make("span")];
  const show = (degree: number): void => {
    meter.value = degree;
    setText(figure, degree.toFixed(2));
  };
  return [make("span", { className: "gauge" }, name, meter, figure), show];
}

export function showAll<T>(items: Shown<T>[], values: T[]): void {
  for (const [index, value] of values.entries()) items[index]?.[1](value);
}

/** A value that can be typed. What is being typed is left alone. */
export function field(
  label: string,
  onEnter: (text: string) => void,
): [HTMLInputElement, (text: string) => void] {
  const input = make("input", { className: "field", ariaLabel: label, placeholder: "no value" });
  let isTyping = false;
  input.oninput = (): void => {
    isTyping = true;
  };
  input.onblur = (): void => {
    isTyping = false;
  };
  input.onchange = (): void => {
    isTyping = false;
    onEnter(input.value);
  };
  const show = (text: string): void => {
    if (!isTyping) input.value = text;
  };
  return [input, show];
}

function row(of: Variable, variables: number[], act: Act): Shown<Reading> {
  const slider = make("input", { type: "range", max: String(of.last), ariaLabel: of.name });
  slider.oninput = (): void => act({ do: "slide", variables, position: slider.valueAsNumber });
  let isHeld = false;
  slider.onpointerdown = (): void => {
    isHeld = true;
    addEventListener(
      "pointerup",
      () => {
        isHeld = false;
      },
      { once: true },
    );
  };
  const plug = make("input", { type: "checkbox", ariaLabel: `${of.name} is plugged in` });
  plug.onchange = (): void => act({ do: "plug", variables, is_plugged: plug.checked });
  const [value, showValue] = field(`value of ${of.name}`, (text) =>
    act({ do: "type", variables, text }),
  );
  const words = of.words.map(gauge);
  const element = make(
    "div",
    { className: "variable" },
    make("span", {}, of.name),
    of.kind === "value" ? make("span") : slider,
    make("span", { className: "value" }, value, of.unit),
  );
  if (of.can_be_lost) element.append(make("label", { className: "plug" }, plug, " plugged"));
  if (words.length)
    element.append(make("div", { className: "row" }, ...words.map(([word]) => word)));
  const show = (reading: Reading): void => {
    // An answer to an earlier move must not pull back the slider in someone's hand.
    if (!isHeld) slider.valueAsNumber = reading.position;
    slider.ariaValueText = reading.text ?? "no value";
    slider.disabled = reading.is_driven;
    value.readOnly = reading.is_driven || of.kind === "value";
    plug.checked = reading.is_plugged;
    showValue(reading.text ?? "");
    showAll(words, reading.matches);
  };
  return [element, show];
}

const GROUPS: [Variable["kind"], string][] = [
  ["sensor", "Sensors"],
  ["setting", "Settings"],
  ["value", "Worked out by the model"],
];

/** An array has one row that moves all its members, which are folded away below it. */
export function buildVariables(model: Model, act: Act): (readings: Reading[]) => void {
  const shown: [number, (reading: Reading) => void][] = [];
  const add = (of: Variable, members: number[]): HTMLElement => {
    const [element, show] = row(of, members, act);
    shown.push([members[0] ?? 0, show]);
    return element;
  };
  const rows = (of: Variable, index: number): HTMLElement[] => {
    const array = model.arrays.find(({ members }) => members.includes(index));
    if (!array) return [add(of, [index])];
    if (array.members[0] !== index) return [];
    const members = array.members.map((at) => add(model.variables[at] ?? of, [at]));
    const each = make("details", {}, make("summary", {}, `each ${array.name}`), ...members);
    return of.kind === "sensor"
      ? [add({ ...of, name: `all ${array.name}` }, array.members), each]
      : [each];
  };
  const groups = GROUPS.flatMap(([kind, title]) => {
    const own = model.variables.flatMap((of, index) => (of.kind === kind ? rows(of, index) : []));
    return own.length ? [make("h3", {}, title), ...own] : [];
  });
  byId("variables").replaceChildren(...groups);
  return (readings: Reading[]): void => {
    for (const [index, show] of shown) if (readings[index]) show(readings[index]);
  };
}
