// What the page and `host-tools/src/playground` say to each other.

export interface Source {
  name: string;
  text: string;
  others: Record<string, string>;
}

export interface Place {
  line: number;
  column: number;
  length: number;
}

export interface Remark {
  severity: "error" | "warning" | "info";
  message: string;
  place?: Place;
}

export interface Variable {
  name: string;
  unit: string;
  kind: "sensor" | "setting" | "value";
  can_be_lost: boolean;
  last: number;
  words: string[];
}

export interface Model {
  remarks: Remark[];
  picture: string | null;
  variables: Variable[];
  arrays: { name: string; members: number[] }[];
  events: string[];
  rules: string[];
  outputs: string[];
  requirements: string[];
  plants: { name: string; states: string[] }[];
  tests: string[];
  constants: { name: string; text: string; share: number }[];
  with_parts: string | null;
  ram_bytes: number;
  image_bytes: number;
  state: State;
}

export interface Reading {
  text: string | null;
  position: number;
  is_plugged: boolean;
  is_driven: boolean;
  matches: number[];
}

export interface State {
  time: string;
  modes: string;
  flags: string[];
  marking: number[];
  net: string | null;
  variables: Reading[];
  permits: (number | null)[];
  strengths: number[];
  outputs: { text: string; share: number }[];
  lit: number[];
  switches: string[];
  commands: string[];
  broken: string[];
  plant: string | null;
  states: string[];
  timeline: string;
  remark: string;
}

export interface Violation {
  name: string;
  verdict: "violated";
  trace: string[];
  story: { time: string; input: string; effect: string; taken: number; ms: number }[];
}

export type Finding =
  Violation | { name: string; verdict: "proved" | "unknown" | "proving"; reason?: string };

export interface Outcome {
  name: string;
  verdict: "passed" | "failed" | "running";
  figures: string;
  details: string;
}

export interface Drawing {
  width: number;
  is_by_step: boolean;
}

export type Action =
  | { do: "slide"; variables: number[]; position: number }
  | { do: "type"; variables: number[]; text: string }
  | { do: "plug"; variables: number[]; is_plugged: boolean }
  | { do: "input"; text: string }
  | { do: "wait"; ms: number }
  | { do: "restart" }
  | { do: "attach"; plant: number | null }
  | { do: "set_state"; state: number; value: number }
  | { do: "replay"; inputs: string[]; until_ms: number }
  | { do: "log"; name: string }
  | ({ do: "draw" } & Drawing);

export type Act = (action: Action) => void;

type About<More = unknown> = { source: Source } & More;

/** Each request, its answer, and the news that may come before that. */
export interface Exchanges {
  import: [{ name: string }, { text: string | null; remarks: Remark[] }, never];
  open: [About<{ is_edit: boolean } & Drawing>, Model, never];
  act: [{ action: Action }, State, never];
  plot: [{ against: number[] }, { picture: string }, never];
  complete: [{ before: string }, { options: { label: string; info: string }[] }, never];
  prove: [About, { remarks: Remark[]; findings: Finding[]; is_proved: boolean }, Finding];
  download: [About<{ ending: string }>, { name: string }, never];
  test: [About, { outcomes: Outcome[] }, never];
  plot_test: [About<{ test: string; width: number }>, { picture: string; outcome: Outcome }, never];
  adjust: [About<{ constant: number; share: number }>, { text: string; value: string }, never];
  tune: [About, { text: string; summary: string }, string];
}
