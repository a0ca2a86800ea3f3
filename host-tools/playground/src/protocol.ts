// What the page and `host-tools/src/playground` say to each other.

export interface Remark {
  severity: "error" | "warning" | "info";
  message: string;
  line: number | null;
  column: number | null;
}

export interface Variable {
  name: string;
  is_input: boolean;
  is_sensor: boolean;
  last: number;
  words: string[];
}

export interface Model {
  remarks: Remark[];
  picture: string | null;
  variables: Variable[];
  events: string[];
  rules: { id: number; name: string }[];
  outputs: string[];
  requirements: string[];
  ram_bytes: number;
  image_bytes: number;
  state: State;
}

export interface Reading {
  text: string;
  position: number;
  is_plugged: boolean;
  matches: number[];
}

export interface State {
  time: string;
  modes: string;
  marking: number[];
  variables: Reading[];
  strengths: number[];
  outputs: { text: string; share: number }[];
  fired: number[];
  switches: string[];
  broken: string[];
  timeline: string;
  remark: string;
}

export interface Violation {
  name: string;
  verdict: "violated";
  trace: string[];
  story: string[][];
}

export type Finding =
  Violation | { name: string; verdict: "proved" | "unknown" | "proving"; reason?: string };

export type Action =
  | { do: "slide"; variable: number; position: number }
  | { do: "plug"; variable: number; is_plugged: boolean }
  | { do: "input"; text: string }
  | { do: "wait"; ms: number }
  | { do: "restart" }
  | { do: "replay"; inputs: string[] }
  | { do: "log"; name: string };

/** Each request, and its answer. */
export interface Exchanges {
  import: [{ name: string }, { text: string | null; remarks: Remark[] }];
  open: [{ text: string }, Model];
  prove: [{ text: string }, { remarks: Remark[]; findings: Finding[]; is_proved: boolean }];
  act: [{ action: Action }, State];
  download: [{ ending: string }, { name: string }];
}
