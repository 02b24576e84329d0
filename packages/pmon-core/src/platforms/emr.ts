import { type Platform, dramPeak } from "./definition.js";
import { spr } from "./spr.js";

export const emr: Platform = {
  ...spr,
  name: "emr",
  title: "Xeon Scalable (Emerald Rapids)",
  codeName: "Emerald Rapids",
  sinceLinux: "6.2",
  models: [0xcf],
  peaks: dramPeak(358.4, "eight DDR5-5600 channels"),
};
