// The tests' results, and the plot of one of them.

import { byId, make, setStale, setText } from "./dom";
import { tester } from "./engines";
import type { Outcome, Source } from "./protocol";
import { showSvg } from "./viewer";

const choice = byId<HTMLSelectElement>("plotted");

function item({ name, verdict, figures, details }: Outcome): HTMLElement {
  const own = make("li", {}, make("span", { className: `verdict ${verdict}` }, verdict), name);
  own.append(make("span", { className: "faint" }, ` ${figures}`));
  if (verdict === "failed") own.append(make("pre", {}, details));
  return own;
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
  const details = outcome.verdict === "passed" ? outcome.details : "";
  setText(byId("response-figures"), `${outcome.verdict}: ${outcome.figures}\n${details}`);
  setStale(false, "response", "response-figures");
}

export async function runTests(source: Source, isCurrent: () => boolean): Promise<void> {
  if (choice.value === "") return;
  const [, { outcomes }] = await Promise.all([plotTest(source), tester.ask("test", { source })]);
  if (isCurrent()) byId("tests").replaceChildren(...outcomes.map(item));
  else setStale(true, "response", "response-figures");
}
