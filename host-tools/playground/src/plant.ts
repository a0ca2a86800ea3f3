// The choice of a plant to run against, and its states.

import { byId, make, report } from "./dom";
import type { Act, Model, State } from "./protocol";
import { field } from "./variables";

export function buildPlant({ plants }: Model, act: Act): (state: State) => void {
  const choice = byId<HTMLSelectElement>("plant");
  choice.replaceChildren(
    ...["the sliders", ...plants.map(({ name }) => name)].map((name) => make("option", {}, name)),
  );
  choice.disabled = plants.length === 0;
  choice.onchange = (): void =>
    act({ do: "attach", plant: choice.selectedIndex ? choice.selectedIndex - 1 : null });
  let attached: number | undefined;
  let fields: ((text: string) => void)[] = [];
  const stateField = (name: string, state: number): HTMLElement => {
    const [input, show] = field(`state ${name}`, (text) => {
      const value = Number(text);
      if (text.trim() && Number.isFinite(value)) act({ do: "set_state", state, value });
      else report(`${name} takes a number, which ${text} is not.`);
    });
    fields.push(show);
    return make("label", { className: "value" }, name, input);
  };
  return ({ plant, states }: State): void => {
    const index = plants.findIndex(({ name }) => name === plant);
    if (index !== attached) {
      [attached, fields, choice.selectedIndex] = [index, [], index + 1];
      byId("states").replaceChildren(...(plants[index]?.states ?? []).map(stateField));
    }
    for (const [at, text] of states.entries()) fields[at]?.(text);
  };
}
