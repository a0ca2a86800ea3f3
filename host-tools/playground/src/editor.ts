// The model's text, with errors and lints in place and listed below it.

import { autocompletion, type Completion, type CompletionSource } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { toml } from "@codemirror/legacy-modes/mode/toml";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { byId, make } from "./dom";
import type { Place, Remark } from "./protocol";

export class Editor {
  private readonly view = new EditorView({ parent: byId("editor") });
  private readonly extensions: Extension;

  constructor(onEdit: () => void, keysAfter: (text: string) => Promise<Completion[]>) {
    const complete: CompletionSource = async (context) => {
      const word = context.matchBefore(/\w*/);
      if (!word || (word.from === word.to && !context.explicit)) return null;
      const options = await keysAfter(context.state.sliceDoc(0, context.pos)).catch(() => []);
      return { from: word.from, options, validFor: /^\w*$/ };
    };
    this.extensions = [
      lineNumbers(),
      lintGutter(),
      history(),
      autocompletion({ override: [complete], icons: false }),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      StreamLanguage.define(toml),
      syntaxHighlighting(classHighlighter),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Model" }),
      EditorView.updateListener.of((update) => update.docChanged && onEdit()),
      // The page opens a dropped file, which the editor would paste.
      EditorView.domEventHandlers({ drop: (event) => !!event.dataTransfer?.files.length }),
    ];
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Shows another model. Undo cannot bring the last one's text into it. */
  load(doc: string): void {
    this.view.setState(EditorState.create({ doc, extensions: this.extensions }));
  }

  /** An edit that can be undone. Only what differs is replaced, so the view stays where it is. */
  rewrite(text: string): void {
    const old = this.text;
    let [from, kept] = [0, 0];
    while (from < old.length && old[from] === text[from]) from++;
    const most = Math.min(old.length, text.length) - from;
    while (kept < most && old.at(-1 - kept) === text.at(-1 - kept)) kept++;
    const changes = { from, to: old.length - kept, insert: text.slice(from, text.length - kept) };
    this.view.dispatch({ changes, annotations: isolateHistory.of("full") });
  }

  show(remarks: Remark[]): void {
    const placed = remarks.flatMap(({ severity, message, place }): Diagnostic[] =>
      place ? [{ severity, message, ...this.range(place) }] : [],
    );
    this.view.dispatch(setDiagnostics(this.view.state, placed));
    const item = ({ severity, place, message }: Remark): HTMLElement =>
      make(
        "li",
        { className: severity },
        `${severity}${place ? `, line ${place.line}` : ""}: ${message}`,
      );
    const none = make("li", { className: "faint" }, "No errors or warnings.");
    byId("remarks").replaceChildren(...(remarks.length ? remarks.map(item) : [none]));
  }

  private range({ line, column, length }: Place): { from: number; to: number } {
    const { doc } = this.view.state;
    const row = doc.line(Math.min(line, doc.lines));
    // The compiler counts characters, and the editor counts UTF-16 units.
    const after = (count: number): number =>
      row.from + [...row.text].slice(0, count).join("").length;
    return { from: after(column - 1), to: after(column - 1 + Math.max(length, 1)) };
  }
}
