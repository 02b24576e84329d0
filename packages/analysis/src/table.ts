export interface Table {
  title: string;
  headings: string[];
  rows: string[][];
  /** The table is too long for the terminal's summary. */
  isDetail?: boolean;
}
