/** A partial store changes only some bytes of its line. The other stores replace all of it. */
export type Access = "load" | "store" | "partial store" | "non-temporal store";

/** What a kernel or a device does to one region of memory, line by line, without end. */
export interface AccessStream {
  /** The accesses of one step. */
  readonly pattern: readonly Access[];
  /** The offset of the next access, whose kind is the pattern's next. */
  next(): number;
}
