// What follows an edit: the model is kept, compiled, run, tested and proved.

import { Desk } from "./desk";
import { byId, notify, report, setStale, setText } from "./dom";
import { Editor } from "./editor";
import { Cancelled, Refusal } from "./engine";
import { prover, simulator, tester, tuner } from "./engines";
import { FIRST, PARTS } from "./examples";
import type { Source } from "./protocol";
import { drawing, runClock, showModel } from "./run";
import * as shelf from "./shelf";
import { clearResults, plotTest, runTests, withdrawResults } from "./tests";
import { connectToolbar, showDesk } from "./toolbar";
import { closeTrace } from "./trace";
import { showConstants } from "./tuning";
import { clearVerdicts, prove, withdrawVerdicts } from "./verdicts";
import { resetZoom } from "./viewer";

/** Tests and proofs start after this pause in typing. */
const PAUSE_MS = 250;
/** An edit stops a compilation or a test that has taken this long. */
const PATIENCE_MS = 500;

const desk = new Desk(FIRST);
const editor = new Editor(
  onEdit,
  async (before) => (await simulator.ask("complete", { before })).options,
);
/** Counts the edits, so that an answer about an earlier text is dropped. */
let version = 0;
let withParts: string | null = null;

function source(): Source {
  const { name, text } = desk.current;
  return { name, text, others: text.includes("parts") ? { ...PARTS, ...shelf.all() } : {} };
}

const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** Whatever was said of the old text goes at once. */
function withdraw(): void {
  version++;
  prover.cancel();
  tuner.cancel();
  tester.cancel(PATIENCE_MS);
  withdrawVerdicts();
  withdrawResults();
  closeTrace();
  setStale(true, "live", "remarks", "sizes");
}

function rewrite(text: string): void {
  if (text === editor.text) void compile(true);
  else editor.rewrite(text);
}

async function compile(is_edit: boolean): Promise<void> {
  withdraw();
  simulator.cancel(PATIENCE_MS);
  withParts = null;
  const [own, compiled] = [version, source()];
  const isCurrent = (): boolean => own === version;
  try {
    const model = await simulator.ask("open", { source: compiled, is_edit, ...drawing() });
    showModel(model);
    if (!isCurrent()) return;
    withParts = model.with_parts;
    editor.show(model.remarks);
    setText(
      byId("sizes"),
      `${model.ram_bytes} bytes of RAM. The image is ${model.image_bytes} bytes without its names.`,
    );
    setStale(false, "live", "remarks", "sizes");
    withdrawVerdicts(model.requirements);
    withdrawResults(model.tests);
    showConstants(model, { source, rewrite, withdraw });
    await pause(PAUSE_MS);
    if (!isCurrent()) return;
    runTests(compiled, isCurrent).catch((error) => {
      if (isCurrent() && !(error instanceof Cancelled)) clearResults();
      report(error);
    });
    // With few processors, a second proof beside a dying one would leave none for the page.
    await pause(navigator.hardwareConcurrency > 4 ? 0 : prover.lingerMs);
    if (isCurrent()) editor.show(await prove(compiled));
  } catch (error) {
    if (!isCurrent() || error instanceof Cancelled) return;
    runClock(false);
    clearVerdicts();
    if (byId("live").ariaBusy === "true") clearResults();
    setStale(false, "remarks");
    const message = (error as Error).message;
    editor.show(error instanceof Refusal ? error.remarks : [{ severity: "error", message }]);
    if (!(error instanceof Refusal)) report(error);
  }
}

function onEdit(): void {
  notify("");
  // A link in the address bar is of an earlier text.
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
  desk.edit(editor.text);
  showDesk(desk);
  void compile(true);
}

function onOpen(): void {
  if (!desk.current.isUnsaved) notify("");
  editor.load(desk.current.text);
  showDesk(desk);
  runClock(false);
  resetZoom();
  void compile(false);
}

byId("plotted").onchange = (): void => void plotTest(source()).catch(report);
byId("notice").onclick = (): void => notify("");
await connectToolbar(desk, onOpen, () => withParts ?? editor.text);
