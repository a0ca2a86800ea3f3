// A slider for each constant that can be tuned, and the search for the best of them.

import { byId, make, notify, report, setText } from "./dom";
import { tester, tuner } from "./engines";
import type { Model, Source } from "./protocol";
import { plotTest } from "./tests";

export interface Tunable {
  source(): Source;
  /** It counts as an edit. */
  rewrite(text: string): void;
  /** Takes back the verdicts, and stops the work on them. */
  withdraw(): void;
}

/** While it is dragged, only the plot follows. The text changes when it is let go. */
function constantRow(name: string, constant: number, model: Tunable): HTMLElement {
  const slider = make("input", { type: "range", max: "1", step: "0.002", ariaLabel: name });
  const value = make("output");
  let [isBusy, isBehind] = [false, false];
  const adjusted = async (): Promise<Source> => {
    const source = model.source();
    const answer = await tester.ask("adjust", { source, constant, share: slider.valueAsNumber });
    setText(value, answer.value);
    return { ...source, text: answer.text };
  };
  const follow = async (): Promise<void> => {
    isBehind = true;
    if (isBusy) return;
    model.withdraw();
    isBusy = true;
    while (isBehind) {
      isBehind = false;
      await adjusted().then(plotTest).catch(report);
    }
    isBusy = false;
  };
  slider.oninput = follow;
  slider.onchange = (): void => {
    isBehind = false;
    adjusted().then(({ text }) => model.rewrite(text), report);
  };
  return make("div", { className: "variable" }, make("span", {}, name), slider, value);
}

export function showConstants({ constants }: Model, model: Tunable): void {
  const holder = byId("constants");
  const names = JSON.stringify(constants.map(({ name }) => name));
  // The same rows stay, so that a slider keeps the keyboard.
  if (holder.dataset.names !== names) {
    holder.replaceChildren(...constants.map(({ name }, index) => constantRow(name, index, model)));
    holder.dataset.names = names;
  }
  for (const [index, { text, share }] of constants.entries()) {
    const [, slider, value] = holder.children[index]?.children ?? [];
    if (!slider?.matches(":active")) (slider as HTMLInputElement).valueAsNumber = share;
    setText(value as HTMLElement, text);
  }
  byId("tuning").hidden = constants.length === 0;
  byId("tune").onclick = (): void => (tuner.isBusy ? tuner.cancel() : void tune(model));
}

async function tune(model: Tunable): Promise<void> {
  const listener = (news: string): void => setText(byId("tune-progress"), news);
  setText(byId("tune"), "Stop");
  try {
    const { text, summary } = await tuner.ask("tune", { source: model.source() }, { listener });
    model.rewrite(text);
    notify(`${summary} Undo in the editor brings back the old values.`);
  } catch (error) {
    report(error);
  }
  setText(byId("tune"), "Tune");
  listener("");
}
