// The requirements' verdicts, and stepping through a violation.

import { byId, make, setText } from "./dom";
import type { Action, Finding, Violation } from "./protocol";

export function closeTrace(): void {
  byId("trace").hidden = true;
}

function openTrace({ name, trace, story }: Violation, act: (action: Action) => void): void {
  let taken = 0;
  const goTo = (count: number): void => {
    taken = Math.max(0, Math.min(count, trace.length));
    setText(
      byId("trace-step"),
      taken ? `Input ${taken} of ${trace.length}: ${trace[taken - 1]}` : "At the start",
    );
    act({ do: "replay", inputs: trace.slice(0, taken) });
  };
  byId("back").onclick = (): void => goTo(taken - 1);
  byId("next").onclick = (): void => goTo(taken + 1);
  byId("end").onclick = (): void => goTo(trace.length);
  byId("close").onclick = (): void => {
    closeTrace();
    byId("restart").focus();
    act({ do: "restart" });
  };
  setText(byId("trace-title"), `How ${name} breaks`);
  const row = (cells: string[]): HTMLElement =>
    make("tr", {}, ...cells.map((cell) => make("td", {}, cell)));
  byId("story").replaceChildren(...story.map(row));
  byId("trace").hidden = false;
  byId("trace-title").focus();
  goTo(0);
}

export function showFindings(findings: Finding[], act: (action: Action) => void): void {
  const item = (finding: Finding): HTMLElement => {
    const verdict = make("span", { className: `verdict ${finding.verdict}` }, finding.verdict);
    if (finding.verdict !== "violated") {
      return make("li", {}, verdict, finding.name, finding.reason ? `: ${finding.reason}` : "");
    }
    const onclick = (): void => openTrace(finding, act);
    return make(
      "li",
      {},
      verdict,
      make("button", { type: "button", onclick }, `${finding.name}: step through`),
    );
  };
  const none = make("li", { className: "faint" }, "The model has none.");
  byId("requirements").replaceChildren(...(findings.length ? findings.map(item) : [none]));
}
