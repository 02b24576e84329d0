import { describeVerdicts } from "./traffic-verdicts.js";

describeVerdicts("perf");
