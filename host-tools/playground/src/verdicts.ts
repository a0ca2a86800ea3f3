// The requirements' verdicts, and the downloads that wait for them.

import { button, byId, make, report, saveAs } from "./dom";
import { prover } from "./engines";
import type { Finding, Remark, Source } from "./protocol";
import { act } from "./run";
import { openTrace } from "./trace";

function item(finding: Finding): HTMLElement {
  const verdict = make("span", { className: `verdict ${finding.verdict}` }, finding.verdict);
  if (finding.verdict !== "violated") {
    return make("li", {}, verdict, finding.name, finding.reason ? `: ${finding.reason}` : "");
  }
  const open = button(`${finding.name}: step through`, () => openTrace(finding, act));
  return make("li", {}, verdict, open);
}

let names: string[] = [];

function show(findings: Finding[]): void {
  const none = make("li", { className: "faint" }, "The model has none.");
  byId("requirements").replaceChildren(...(findings.length ? findings.map(item) : [none]));
}

function allowDownloads(isProved: boolean): void {
  byId<HTMLFieldSetElement>("downloads").disabled = !isProved;
  byId("unproved").style.visibility = isProved ? "hidden" : "";
}

/** Takes back every verdict. The names stay as they were, unless new ones are given. */
export function withdrawVerdicts(requirements = names): void {
  names = requirements;
  allowDownloads(false);
  show(names.map((name) => ({ name, verdict: "proving" })));
}

export function clearVerdicts(): void {
  byId("requirements").replaceChildren(make("li", { className: "faint" }, "Nothing is proved."));
}

/** Gives the lints. An edit cancels it. */
export async function prove(source: Source): Promise<Remark[]> {
  const listener = (finding: Finding): void =>
    byId("requirements").children[names.indexOf(finding.name)]?.replaceWith(item(finding));
  const proof = await prover.ask("prove", { source }, { listener });
  show(proof.findings);
  allowDownloads(proof.is_proved);
  for (const own of byId("downloads").querySelectorAll("button")) {
    const download = { source, ending: own.value };
    own.onclick = (): void =>
      void prover.ask("download", download).then(({ name, file }) => saveAs(name, file), report);
  }
  return proof.remarks;
}
