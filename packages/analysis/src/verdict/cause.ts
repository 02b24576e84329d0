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

export const NO_VALUE: Cause = {
  kind: "dead-counter",
  text: "Its divisor counted nothing: a dead counter, or an event or filter that matches nothing.",
};
