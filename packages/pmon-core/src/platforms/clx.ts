import { type Platform, dramPeak } from "./definition.js";
import { skx } from "./skx.js";

export const clx: Platform = {
  ...skx,
  name: "clx",
  title: "Xeon Scalable (Cascade Lake)",
  codeName: "Cascade Lake",
  steppings: [5, 15],
  peaks: dramPeak(281.6, "the twelve DDR4-2933 channels of a two-die package"),
};
