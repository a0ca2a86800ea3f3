// The tests' results, and the plot of one of them.

import { byId, make, setStale, setText } from "./dom";
import { tester } from "./engines";
import type { Outcome, Source } from "./protocol";
import { showSvg } from "./viewer";

const choice = byId<HTMLSelectElement>("plotted");

/** A failure's story is folded away, so that the sliders below stay where they are. */
function item({ name, verdict, figures, details }: Outcome): HTMLElement {
  const line = [make("span", { className: `verdict ${verdict}` }, verdict), name];
  if (verdict !== "failed") return make("li", { title: figures }, ...line);
  return make(
    "li",
    {},
    make("details", {}, make("summary", {}, ...line), make("pre", {}, details)),
  );
}

/** Takes back every result. The names stay as they were, unless new ones are given. */
export function withdrawResults(names = [...choice.options].map(({ value }) => value)): void {
  const earlier = choice.value;
  choice.replaceChildren(...names.map((value) => make("option", { value }, value)));
  if (names.includes(earlier)) choice.value = earlier;
  byId("tests").replaceChildren(
    ...names.map((name) => item({ name, verdict: "running", figures: "", details: "" })),
  );
  byId("testing").hidden = names.length === 0;
  setStale(true, "response", "response-figures");
}

export function clearResults(): void {
  byId("tests").replaceChildren(make("li", { className: "faint" }, "Nothing is tested."));
}

export async function plotTest(source: Source): Promise<void> {
  if (choice.value === "") return;
  const request = { source, test: choice.value, width: byId("response").clientWidth };
  const { picture, outcome } = await tester.ask("plot_test", request);
  showSvg(byId("response"), picture, `The test ${outcome.name} over time`);

  setText(byId("response-figures"), `${outcome.verdict}: ${outcome.figures}\n${outcome.details}`);
  setStale(false, "response", "response-figures");
}

export async function runTests(source: Source, isCurrent: () => boolean): Promise<void> {
  if (choice.value === "") return;
  const [, { outcomes }] = await Promise.all([plotTest(source), tester.ask("test", { source })]);
  if (isCurrent()) byId("tests").replaceChildren(...outcomes.map(item));
  else setStale(true, "response", "response-figures");
}
