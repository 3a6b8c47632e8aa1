// The data in the page. The Rust types of the same names write it.

type Verdict = "violated" | "depends" | "unknown" | "pending" | "holds";

/** What the page has of one property. */
interface Listing {
  position: number;
  name: string;
  verdict: Verdict;
  lines: [first: number, last: number];
  names: string[];
  lasting: boolean;
  columns: string[];
  checked: number | null;
  listed: number;
  omissions: string[];
  charts: Chart[];
  rows: Row[];
  drawings: Drawing[];
}

interface Chart {
  kind: "verdict" | "time" | "breach" | "attribute";
  title: string;
  groups: Group[];
  rows: string;
}

interface Group {
  label: string;
  all: number;
  failing: number;
}

interface Row {
  verdict: Verdict;
  time: string;
  worst?: string;
  order: number;
  ids: string[];
  labels?: string[];
  figures?: string;
  cells: string[];
}

interface Drawing {
  stretches: string[];
  unlisted: number;
  worst: number;
  scenes: (Scene | null)[];
}

/** In a scene, every time is the index of a stop. */
interface Scene {
  stops: [text: string, offset: number][];
  opens: number;
  end: number | null;
  notes: [text: string, stop: number | null][];
  claims: Step[];
  elements: Life[];
}

interface Step {
  depth: number;
  line: number;
  text: string;
  truth: Verdict;
  stop: number;
  bars?: Bar[];
}

type Bar = [kind: "fails" | "outage" | "window", from: number | null, to: number | null, text: string];

interface Life {
  name?: string;
  type: string;
  involved: boolean;
  ends?: [from: number, to: number];
  born: number;
  died?: number;
  degree: number;
  labels: [stop: number, label: string][];
  values: [stop: number, key: string, value: string | null, isSetThen: boolean][];
  reads?: string[];
}

// The script's own types.

interface Point {
  x: number;
  y: number;
}

type Attributes = Record<string, string | number | boolean>;
type Child = Node | string | null | Child[];

/** Shows a scene at a stop. */
type Painter = (stop: number) => void;
