// Stepping through the story of a violation, beside the diagram.

import { byId, make, setText } from "./dom";
import type { Act, Violation } from "./protocol";

export function closeTrace(): void {
  byId("trace").hidden = true;
}

export function openTrace({ name, trace, story }: Violation, act: Act): void {
  let step = 0;
  const rows = story.map(({ time, input, effect }, index) =>
    make(
      "tr",
      { onclick: () => goTo(index) },
      ...[time, input, effect].map((cell) => make("td", {}, cell)),
    ),
  );
  function goTo(wanted: number): void {
    step = Math.max(0, Math.min(wanted, story.length - 1));
    const { taken = 0, ms = 0 } = story[step] ?? {};
    setText(byId("trace-step"), `Step ${step} of ${story.length - 1}`);
    for (const [index, row] of rows.entries()) row.ariaCurrent = index === step ? "step" : null;
    const frame = byId("story-frame");
    frame.scrollTop = (rows[step]?.offsetTop ?? 0) - frame.clientHeight / 2;
    act({ do: "replay", inputs: trace.slice(0, taken), until_ms: ms });
  }
  byId("back").onclick = (): void => goTo(step - 1);
  byId("next").onclick = (): void => goTo(step + 1);
  byId("end").onclick = (): void => goTo(story.length);
  byId("close").onclick = (): void => {
    byId("restart").focus();
    act({ do: "restart" });
  };
  setText(byId("trace-title"), `How ${name} breaks`);
  byId("story").replaceChildren(...rows);
  byId("trace").hidden = false;
  byId("trace-title").focus({ preventScroll: true });
  byId("trace").scrollIntoView({ block: "center" });
  goTo(0);
}
