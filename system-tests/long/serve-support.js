import { parseExposition } from "../../test-support/exposition.js";

/**
 * For a guest's script. `await_exporter` waits until /run/log says that it serves, and ends the script if it never does.
 * `scrape NAME` saves the metrics, and `cpus STATE CPU...` takes CPUs offline (0) or online (1).
 */
export const SERVE_FUNCTIONS = `
busybox ip link set lo up
await_exporter() {
  for ((tries = 0; tries < 600; tries++)); do grep -qs '^Serving' /run/log && return; pause 1; done
  cat /run/log; exit
}
scrape() { busybox wget -q -O "$1.txt" http://127.0.0.1:9327/metrics; }
cpus() { local state=$1 cpu; shift; for cpu; do echo $state >/sys/devices/system/cpu/cpu$cpu/online; done; }
`;

export const scrapesIn = (files) => (name) => parseExposition(files[`${name}.txt`]);
