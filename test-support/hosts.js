/** The files of a two-socket E5-2600 with two cores a socket and two threads a core. CPU n + 4 is the sibling of CPU n. */
export function twoSocketFiles() {
  const files = {
    "proc/cpuinfo":
      "vendor_id\t: GenuineIntel\ncpu family\t: 6\nmodel\t\t: 45\nmodel name\t: Xeon E5-2680\nstepping\t: 7\n",
    "proc/sys/kernel/perf_event_paranoid": 2,
    "sys/devices/system/cpu/online": "0-7\n",
    "sys/devices/system/node/node0/cpulist": "0-1,4-5\n",
    "sys/devices/system/node/node1/cpulist": "2-3,6-7\n",
    "sys/bus/event_source/devices/software/type": 1,
  };
  for (let cpu = 0; cpu < 8; cpu++) {
    files[`sys/devices/system/cpu/cpu${cpu}/topology/physical_package_id`] = (cpu % 4) >> 1;
    files[`sys/devices/system/cpu/cpu${cpu}/topology/thread_siblings_list`] = `${cpu % 4},${(cpu % 4) + 4}\n`;
  }
  return files;
}

export function pmuFiles(name, entries) {
  return Object.fromEntries(
    Object.entries(entries).map(([path, text]) => [`sys/bus/event_source/devices/${name}/${path}`, text]),
  );
}

export function memoryChannelFiles(index, changes = {}) {
  return pmuFiles(`uncore_imc_${index}`, {
    type: 20 + index,
    cpumask: "0,2\n",
    "format/event": "config:0-7\n",
    "format/umask": "config:8-15\n",
    "events/cas_count_read": "event=0x04,umask=0x03\n",
    "events/cas_count_read.scale": "6.103515625e-5\n",
    "events/cas_count_read.unit": "MiB\n",
    "events/cas_count_write": "event=0x04,umask=0x0c\n",
    ...changes,
  });
}
