// Ties the editor, the two workers and the panel together.

import { byId, make, notify, report, setText } from "./dom";
import { Editor } from "./editor";
import { Cancelled, Engine, Refusal } from "./engine";
import { EXAMPLES, FIRST } from "./examples";
import { fromLink, save, saved, toLink } from "./keeping";
import { buildPanel } from "./panel";
import type { Action, State } from "./protocol";
import { closeTrace, showFindings } from "./verdicts";

/** A proof starts after this pause in typing. */
const PAUSE_MS = 250;
/** An edit stops a compilation that has taken this long. */
const PATIENCE_MS = 500;
const TICK_MS = 100;

const module = await WebAssembly.compile(await (await fetch("playground.wasm")).arrayBuffer());
const [simulator, prover] = [new Engine(module), new Engine(module)];
const editor = new Editor(saved() ?? FIRST, onEdit);
/** Counts the edits, so that an answer about an earlier text is dropped. */
let version = 0;
let isFromLink = false;
let showState: (state: State) => void = () => {};
let clock: number | undefined;

function act(action: Action, file?: Uint8Array): void {
  if (action.do === "replay" || action.do === "log") runClock(false);
  else closeTrace();
  const show = (state: State): void => {
    showState(state);
    if (action.do !== "wait") notify(state.remark);
  };
  simulator.ask("act", { action }, file).then(show, report);
}

function runClock(shouldRun: boolean): void {
  window.clearInterval(clock);
  let last = Math.round(performance.now());
  const tick = (): void => {
    if (simulator.isBusy) return;
    const now = Math.round(performance.now());
    act({ do: "wait", ms: now - last });
    last = now;
  };
  clock = shouldRun ? window.setInterval(tick, TICK_MS) : undefined;
  byId("run").ariaPressed = String(shouldRun);
}

function allowDownloads(isProved: boolean): void {
  byId<HTMLFieldSetElement>("downloads").disabled = !isProved;
  byId("unproved").hidden = isProved;
}

function setStale(isStale: boolean): void {
  for (const id of ["live", "requirements"]) byId(id).classList.toggle("is-stale", isStale);
}

async function compile(): Promise<void> {
  const [own, text] = [++version, editor.text];
  prover.cancel();
  simulator.cancel(PATIENCE_MS);
  allowDownloads(false);
  closeTrace();
  try {
    const model = await simulator.ask("open", { text });
    showState = buildPanel(model, act);
    showState(model.state);
    if (own !== version) return;
    setStale(false);
    editor.show(model.remarks);
    setText(
      byId("sizes"),
      `${model.ram_bytes} bytes of RAM. The image is ${model.image_bytes} bytes without its names.`,
    );
    showFindings(
      model.requirements.map((name) => ({ name, verdict: "proving" })),
      act,
    );
    // With few processors, a second proof beside a dying one would leave none for the page.
    const lingerMs = navigator.hardwareConcurrency > 4 ? 0 : prover.lingerMs;
    await new Promise((resolve) => setTimeout(resolve, Math.max(PAUSE_MS, lingerMs)));
    if (own !== version) return;
    const proof = await prover.ask("prove", { text });
    editor.show(proof.remarks);
    showFindings(proof.findings, act);
    allowDownloads(proof.is_proved);
  } catch (error) {
    if (own !== version || error instanceof Cancelled) return;
    setStale(true);
    byId("requirements").replaceChildren();
    if (error instanceof Refusal) editor.show([error.remark]);
    else report(error);
  }
}

function onEdit(): void {
  // Only looking at a link leaves what was saved alone.
  if (!isFromLink) {
    history.replaceState(null, "", location.pathname + location.search);
    if (!save(editor.text))
      notify("This browser does not keep your edits. Copy a link to keep them.");
  }
  void compile();
}

async function openLink(): Promise<void> {
  const text = await fromLink();
  if (text === null) return;
  isFromLink = true;
  editor.text = text;
  isFromLink = false;
}

async function openFile(file: File | undefined): Promise<void> {
  if (!file) return;
  const [name, bytes] = [file.name, new Uint8Array(await file.arrayBuffer())];
  const { text, remarks } = await simulator.ask("import", { name }, bytes).catch((error) => {
    const line = error instanceof Refusal && error.remark.line ? `:${error.remark.line}` : "";
    throw new Error(`${name}${line}: ${error.message}`);
  });
  if (text === null) return act({ do: "log", name }, bytes);
  editor.text = text;
  notify([`Opened ${name}.`, ...remarks.map(({ message }) => message)].join(" "));
}

async function download(ending: string): Promise<void> {
  const { name, file } = await simulator.ask("download", { ending });
  const href = URL.createObjectURL(new Blob([file]));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function share(): Promise<void> {
  const link = await toLink(editor.text);
  history.replaceState(null, "", link);
  notify("The link is in the address bar.");
  await navigator.clipboard?.writeText(link).then(
    () => notify("The link is copied."),
    () => {},
  );
}

const [examples, chooser] = [byId<HTMLSelectElement>("examples"), byId<HTMLInputElement>("file")];
examples.append(...Object.keys(EXAMPLES).map((name) => make("option", {}, name)));
examples.onchange = (): void => {
  editor.text = EXAMPLES[examples.value] ?? editor.text;
  notify("Undo in the editor brings back what was there.");
};
byId("browse").onclick = (): void => chooser.click();
chooser.onchange = (): void => {
  openFile(chooser.files?.[0]).catch(report);
  chooser.value = "";
};
window.ondragover = (event): void => event.preventDefault();
window.ondrop = (event): void => {
  event.preventDefault();
  openFile(event.dataTransfer?.files[0]).catch(report);
};
window.onhashchange = (): void => void openLink().catch(report);
byId("share").onclick = (): void => void share().catch(report);
byId("run").onclick = (): void => runClock(clock === undefined);
byId("restart").onclick = (): void => act({ do: "restart" });
for (const skip of byId("skips").querySelectorAll("button")) {
  skip.onclick = (): void => act({ do: "wait", ms: Number(skip.value) });
}
for (const button of byId("downloads").querySelectorAll("button")) {
  button.onclick = (): void => void download(button.value).catch(report);
}

await openLink().catch(report);
if (version === 0) void compile();
