// Choosing, naming, opening, saving and sharing models.

import type { Desk } from "./desk";
import { byId, make, notify, report, saveAs } from "./dom";
import { simulator } from "./engines";
import { EXAMPLES } from "./examples";
import { fromLink, toLink } from "./links";
import { act } from "./run";
import * as shelf from "./shelf";

const models = byId<HTMLSelectElement>("models");
const examples = byId<HTMLSelectElement>("examples");
const nameField = byId<HTMLInputElement>("name");

export function showDesk(desk: Desk): void {
  const { name, seen } = desk.current;
  const options = shelf.names().map((own) => make("option", { value: own }, own));
  models.replaceChildren(make("option", { value: "" }, "Choose"), ...options);
  models.value = seen === null ? "" : name;
  nameField.value = name;
  byId<HTMLButtonElement>("undo").disabled = !desk.previous;
  byId("undo").title = desk.previous ? `Back to ${desk.previous.name}` : "";
  byId<HTMLButtonElement>("delete").disabled = seen === null;
}

/** `onOpen` shows the desk's model, and `sharedText` gives it with its parts written in. */
export async function connectToolbar(
  desk: Desk,
  onOpen: () => void,
  sharedText: () => string,
): Promise<void> {
  async function openLink(): Promise<boolean> {
    const text = await fromLink();
    if (text === null) return false;
    desk.take({ name: /^name = "([^"\\]{1,60})"/m.exec(text)?.[1] ?? "from a link", text });
    // A reload then shows the edits, and not the link again.
    if (!desk.current.isUnsaved)
      history.replaceState(null, "", location.pathname + location.search);
    onOpen();
    return true;
  }

  async function openFile(chosen: File): Promise<void> {
    const [name, file] = [chosen.name, new Uint8Array(await chosen.arrayBuffer())];
    const { text, remarks } = await simulator.ask("import", { name }, { file }).catch((error) => {
      throw new Error(`${name}: ${error.message}`);
    });
    if (text === null) return act({ do: "log", name }, file);
    desk.take({ name: name.replace(/\.[^.]*$/, ""), text: text.replace(/\r\n?/g, "\n") });
    onOpen();
    const said = [
      `Opened ${name} as ${desk.current.name}.`,
      ...remarks.map(({ message }) => message),
    ];
    if (!desk.current.isUnsaved) notify(said.join(" "));
  }

  /** A model with parts is opened after them, and a log last of all. */
  async function openFiles(files: File[]): Promise<void> {
    const rank = async (file: File): Promise<number> => {
      if (!/\.(toml|fis|fll|fcl|pnml)$/i.test(file.name)) return 2;
      return Number(/^\s*\[?parts\b/m.test(await file.slice(0, 1 << 20).text()));
    };
    const ranks = await Promise.all(files.map(rank));
    for (const wanted of [0, 1, 2]) {
      for (const file of files.filter((_, index) => ranks[index] === wanted)) await openFile(file);
    }
  }

  async function share(): Promise<void> {
    const link = await toLink(sharedText());
    history.replaceState(null, "", link);
    notify("The link is in the address bar.");
    await navigator.clipboard?.writeText(link).then(
      () => notify("The link is copied."),
      () => {},
    );
  }

  const look = (name: string, text: string | null | undefined): void => {
    if (typeof text === "string") desk.look({ name, text });
    onOpen();
  };
  examples.append(...Object.keys(EXAMPLES).map((name) => make("option", {}, name)));
  examples.onchange = (): void => {
    look(examples.value, EXAMPLES[examples.value]);
    examples.value = "";
  };
  models.onchange = (): void => look(models.value, shelf.read(models.value));
  nameField.onchange = (): void => {
    try {
      desk.rename(nameField.value.trim());
    } catch (error) {
      report(error);
    }
    showDesk(desk);
  };
  byId("undo").onclick = (): void => {
    desk.goBack();
    onOpen();
  };
  byId("delete").onclick = (): void => {
    if (confirm(`Delete ${desk.current.name} from this browser?`)) desk.discard();
    showDesk(desk);
  };
  byId("save").onclick = (): void => saveAs(`${desk.current.name}.toml`, desk.current.text);
  byId("share").onclick = (): void => void share().catch(report);

  const chooser = byId<HTMLInputElement>("file");
  byId("browse").onclick = (): void => chooser.click();
  chooser.onchange = (): void => {
    openFiles([...(chooser.files ?? [])]).catch(report);
    chooser.value = "";
  };
  window.ondragover = (event): void => event.preventDefault();
  window.ondrop = (event): void => {
    event.preventDefault();
    openFiles([...(event.dataTransfer?.files ?? [])]).catch(report);
  };
  window.onhashchange = (): void => void openLink().catch(report);
  window.onstorage = (): void => showDesk(desk);
  window.onbeforeunload = (event): void => {
    if (desk.hasUnsaved) event.preventDefault();
  };

  const isLink = await openLink().catch((error) => {
    onOpen();
    report(error);
    return true;
  });
  if (!isLink) onOpen();
}
