/** A seeded source of standard normal numbers. */
export function normals(seed) {
  const uniform = () => ((seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) + 0.5) / 2 ** 32;
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** Twenty figures that each drift from run to run, with samples that scatter around that. */
export function noisy(label, normal, { drift, speed = () => 1 }) {
  const figures = Array.from({ length: 20 }, (_, index) => {
    const value = 50 * speed(index) * Math.exp(drift * normal());
    return {
      name: `figure ${index}`,
      kind: "bandwidth",
      unit: "GB/s",
      value,
      samples: [-1, 0, 1, -1, 1].map((step) => value * (1 + 0.5 * drift * step)),
    };
  });
  return {
    label,
    source: "measured",
    hardware: "Xeon",
    cpus: 8,
    memoryBytes: 2 ** 36,
    figures,
    verdicts: [],
    findings: [],
  };
}
