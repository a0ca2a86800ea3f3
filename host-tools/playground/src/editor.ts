// The model's text, with errors and lints in place and listed below it.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { toml } from "@codemirror/legacy-modes/mode/toml";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { byId, make } from "./dom";
import type { Remark } from "./protocol";

export class Editor {
  private readonly view: EditorView;

  constructor(text: string, onChange: () => void) {
    this.view = new EditorView({
      doc: text,
      parent: byId("editor"),
      extensions: [
        lineNumbers(),
        lintGutter(),
        history(),
        keymap.of([...defaultKeymap, ...historyKeymap]),
        StreamLanguage.define(toml),
        syntaxHighlighting(classHighlighter),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Model" }),
        EditorView.updateListener.of((update) => update.docChanged && onChange()),
        // The page opens a dropped file, which the editor would paste.
        EditorView.domEventHandlers({ drop: (event) => !!event.dataTransfer?.files.length }),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** It can be undone. */
  set text(insert: string) {
    const changes = { from: 0, to: this.view.state.doc.length, insert };
    this.view.dispatch({ changes, annotations: isolateHistory.of("full") });
  }

  show(remarks: Remark[]): void {
    const placed = remarks.filter(({ line }) => line !== null).map((remark) => this.place(remark));
    this.view.dispatch(setDiagnostics(this.view.state, placed));
    const item = ({ severity, line, message }: Remark): HTMLElement =>
      make("li", { className: severity }, `${severity}${line ? `, line ${line}` : ""}: ${message}`);
    byId("remarks").replaceChildren(...remarks.map(item));
  }

  private place({ severity, message, line, column }: Remark): Diagnostic {
    const { state } = this.view;
    const row = state.doc.line(Math.min(line ?? 1, state.doc.lines));
    // The compiler counts characters, and the editor counts UTF-16 units.
    const from = row.from + [...row.text].slice(0, (column ?? 1) - 1).join("").length;
    return {
      severity,
      message,
      from,
      to: Math.max(state.wordAt(from)?.to ?? 0, Math.min(from + 1, row.to)),
    };
  }
}
