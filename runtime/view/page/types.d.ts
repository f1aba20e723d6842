/** A chart, as `oxbook_chart_spec::Spec` serialises it. */
interface Spec {
  kind: string;
  key?: string;
  values?: string[];
  series?: string;
  facet?: string;
  size_by?: string;
  [option: string]: any;
}

/** What `src/controls.rs` puts in each output. */
interface Settings {
  kernel: string | null;
  result: string;
  place: string | null;
  variable: string | null;
  kinds: string[];
  /** For each kind, the fields that it refuses, with spaces between. */
  unused: Record<string, string>;
  aggregates: string[];
  periods: string[];
  spec: Spec;
  isChosen: boolean;
  size: [rows: number, columns: number, pageRows: number];
  /** The rows after the first page, if the output holds them all. */
  rest: Cell[][] | null;
  /** Whether the page can order every column as the worker would. */
  isPlain: boolean;
  columns: [name: string, role: number][];
}

type Cell = string | null;
type Heading = [name: string, type: string, isNumber: boolean];
type Filter = [column: number, test: string, value: string];

interface Query {
  search: string;
  filters: Filter[];
  sort: [column: number, descending: boolean] | null;
}

interface Page {
  headings: Heading[];
  rows: Cell[][];
  total: number;
}

/** A request of `src/request.rs`. */
interface Question {
  ask: string;
  [field: string]: unknown;
}

type Ask = (question: Question) => Promise<any>;

/** What `src/summary.rs` gives. */
interface ColumnSummary {
  name: string;
  type: string;
  rows: number;
  nulls: number;
  distinct: number | null;
  range?: Cell[];
  mean?: Cell;
  quartiles?: Cell[];
  notFinite?: number;
  bins?: number[];
  top?: [value: string, count: number][];
}

/** One field of the chart form. */
interface Control {
  node: HTMLElement;
  get: () => any;
  set: (value: any) => void;
}

/** What lies where in a picture, in its CSS pixels. */
interface Hover {
  names: { key: string; values: string[] };
  panels: HoverPanel[];
  spots: Spot[];
  pie: { center: number[]; radius: number; ends: number[] } | null;
}

interface HoverPanel {
  plot: [left: number, top: number, right: number, bottom: number];
  x: HoverAxis;
  y: HoverAxis;
}

interface HoverAxis {
  name: string;
  range: [number, number];
  scale: 'linear' | 'log' | 'time' | 'category';
}

type Spot = [left: number, top: number, width: number, height: number, series: number, key: string, value: string];

/** The part of a Jupyter message that the page reads. */
interface KernelMessage {
  header: { msg_type: string };
  content: { comm_id?: string; execution_state?: string; data?: { error?: string; answer?: unknown } };
}

interface Window {
  oxbookViews?: {
    /** For each output area and result, the view that will take the place of the output that replaces it. */
    awaiting: WeakMap<Element, Map<string, (successor: Element) => boolean>>;
    /** The chart that was last applied at each place. */
    chosen: Map<string, Spec>;
  };
}
