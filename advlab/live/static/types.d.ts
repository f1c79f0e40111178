// The types that the scripts' JSDoc shares. Only `tsc` reads this file.

/** Each control's value, by name. */
type Values = Record<string, any>;
/** The view's element for a selector. */
type Find = (selector: string) => any;

/** As `Control` in live/view.py. */
interface Control {
  name: string;
  kind: "main" | "slider" | "switch" | "tabs" | "pills" | "pager";
  steps: any[];
  default: any;
  label: string;
  help: string;
  texts: string[];
  symbol: string;
  typed_up_to: number | null;
  on_tabs: string[];
  stepped: boolean;
  on_stage: boolean;
  seldom: boolean;
}

/** What stands still while the controls move. A view adds its own fields. */
interface Scene extends Values {
  id: string;
  axes: string[];
  controls: Control[];
  firstSeconds: number;
}

/** The result at one position of the controls. Unless it is `final`, it has `seconds` of work behind it. */
interface Frame extends Values {
  final?: boolean;
  provisional?: boolean;
  seconds?: number;
  error?: string;
}

/** Supplies frames. It calls `onMessage` with each scene, frame, overview and progress report. */
interface Source {
  request(fields: Values): void;
  close(): void;
  onMessage?: (message: any) => void;
}

/** Draws a piece of the view from the store. `rest` ends any motion. */
interface Part {
  draw(): void;
  close?(): void;
  rest?(): void;
  loading?: boolean;
  busy?: boolean;
}

interface Window {
  Plotly: any;
}
