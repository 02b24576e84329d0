import type { Deviation } from "./deviation.js";

export interface Cause {
  kind:
    | "factor"
    | "missing-boxes"
    | "unit-prefix"
    | "half-of-total"
    | "swapped"
    | "filter"
    | "dead-counter"
    | "extra-traffic"
    | "partial"
    | "wrong-socket"
    | "beyond-peak"
    | "out-of-bounds"
    | "boxes-disagree"
    | "percent"
    | "inverted"
    | "ordering"
    | "identity"
    | "unknown";
  text: string;
}

/** A failure that no slope shows, with the figure that does if there is one. */
export type Violation = Cause & { deviation?: Deviation };

export const NO_VALUE: Cause = {
  kind: "dead-counter",
  text: "Its divisor counted nothing: a dead counter, or an event or filter that matches nothing.",
};
