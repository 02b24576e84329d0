import { describeVerdicts } from "./traffic-verdicts.js";

describeVerdicts("direct");
