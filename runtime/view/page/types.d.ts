/** A chart, as `oxbook_chart_spec::Spec` serialises it. The controls pass on the options they do not know. */
interface Spec {
  kind: string;
  key?: string;
  values?: string[];
  series?: string;
  aggregate?: string;
  bins?: number;
  title?: string;
}

/** What `src/controls.rs` puts in each output. */
interface Settings {
  kernel: string | null;
  result: string;
  kinds: string[];
  aggregates: string[];
  columns: [name: string, role: 'whole' | 'real' | 'time' | 'text'][];
  spec: Spec;
}

/** The part of a Jupyter message that the page reads. */
interface KernelMessage {
  header: { msg_type: string };
  content: {
    comm_id?: string;
    execution_state?: string;
    transient?: { display_id?: string };
    data?: { error?: string | null; 'text/html'?: string };
  };
}

/** What the user was doing in an output at the moment that its replacement arrived. */
interface Handover {
  choices: Spec;
  tab: number;
  focus: number;
}

interface Window {
  oxbookHandovers?: Map<string, () => Handover>;
}
