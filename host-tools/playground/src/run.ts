// The run on the bench: its actions, and its clock.

import { byId, notify, report } from "./dom";
import { simulator } from "./engines";
import { buildPanel } from "./panel";
import { drawPlots, drawSurface, offerPlots } from "./plots";
import type { Action, Drawing, Model, State } from "./protocol";
import { closeTrace } from "./trace";

const TICK_MS = 100;

let showState: (state: State) => void = () => {};
let clock: number | undefined;

export function drawing(): Drawing {
  const is_by_step = byId<HTMLInputElement>("by-step").checked;
  return { width: byId("timeline").clientWidth, is_by_step };
}

export function act(action: Action, file?: Uint8Array): void {
  if (action.do === "replay" || action.do === "log") runClock(false);
  if (action.do !== "replay" && action.do !== "draw") closeTrace();
  const isPassive = action.do === "wait" || action.do === "draw";
  const show = (state: State): void => {
    showState(state);
    if (!isPassive || state.remark) notify(state.remark);
    if (clock === undefined && !simulator.isBusy) drawSurface();
  };
  const fail = (error: unknown): void => {
    runClock(false);
    report(error);
    // What was typed or slid was not taken.
    if (!isPassive) act({ do: "draw", ...drawing() });
  };
  simulator.ask("act", { action }, { file }).then(show, fail);
}

export function showModel(model: Model): void {
  showState = buildPanel(model, act);
  showState(model.state);
  offerPlots(model);
}

export function runClock(shouldRun: boolean): void {
  window.clearInterval(clock);
  let last = Math.round(performance.now());
  const tick = (): void => {
    if (simulator.isBusy) return;
    const now = Math.round(performance.now());
    act({ do: "wait", ms: (now - last) * Number(byId<HTMLSelectElement>("speed").value) });
    last = now;
  };
  clock = shouldRun ? window.setInterval(tick, TICK_MS) : undefined;
  byId("run").ariaPressed = String(shouldRun);
}

byId("run").onclick = (): void => runClock(clock === undefined);
byId("restart").onclick = (): void => act({ do: "restart" });
byId("by-step").onchange = (): void => act({ do: "draw", ...drawing() });
for (const skip of byId("skips").querySelectorAll("button")) {
  skip.onclick = (): void => act({ do: "wait", ms: Number(skip.value) });
}
let width = innerWidth;
window.onresize = (): void => {
  if (width === innerWidth) return;
  width = innerWidth;
  act({ do: "draw", ...drawing() });
  drawPlots();
};
