export { type CountOptions, type CountResult, type Counted, type Interval, count } from "@pmon-bench/engine/count";
