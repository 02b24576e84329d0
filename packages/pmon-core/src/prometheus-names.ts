// The names under which `pmon serve` exports quantities, and by which `pmon import` knows them again.
import { QUANTITIES, type Quantity } from "./quantities.js";

/** When the exporter's counters were 0, in Unix time. A change shows a restart, even if no counter is seen to fall. */
export const START_TIME_GAUGE = "pmon_start_time_seconds";

/** Below 1, a metric's events were multiplexed. */
export const RUNNING_RATIO_GAUGE = "pmon_running_ratio";

/** The quantities that are also exported for each memory channel, with a `channel` label. */
export const CHANNEL_QUANTITIES: readonly Quantity[] = ["dram.read", "dram.write", "dram.total"];

/** Such as pmon_dma_to_host. Prometheus reserves the word "total" for a counter's suffix. */
export function prometheusStemOf(quantity: Quantity): string {
  const words = quantity.replace(/\.total$/, "").split(/\.|(?=[A-Z])/);
  return ["pmon", ...words].join("_").toLowerCase();
}

/** The counter of a quantity that grows with time, such as pmon_dram_read_bytes_total. */
export function counterNameOf(quantity: Quantity): string {
  return `${prometheusStemOf(quantity)}${QUANTITIES[quantity].unit === "bytes" ? "_bytes" : ""}_total`;
}

/** It has a name of its own, so that a sum over the socket's counter does not count the traffic twice. */
export function channelCounterNameOf(quantity: Quantity): string {
  return counterNameOf(quantity).replace("pmon_dram", "pmon_dram_channel");
}
