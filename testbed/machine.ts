// The sizes on which QEMU's command line, the plugin and the counters must agree.
export const SOCKETS = [0, 1];
export const CORES_PER_SOCKET = 2;
export const NODE_BYTES = 2 * 2 ** 30;

/** QEMU's CPUID reports this LLC for the guests' CPU models, and has no option for another. */
export const L3 = { bytes: 16 * 2 ** 20, ways: 16 };
