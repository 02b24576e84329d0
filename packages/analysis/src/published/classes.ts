// What a healthy processor of each class reads. docs/normal.md derives the figures from the published results.

/** The memory that one socket takes at most. */
export interface Layout {
  channels: number;
  megatransfers: number;
  /** The models that it holds for, if not all of the class. */
  names?: RegExp;
}

export interface ProcessorClass {
  platform: string;
  /** The server models, as Linux names them and as people shorten that. */
  names: RegExp;
  /** From the smallest peak up. */
  layouts: readonly Layout[];
  /** The least share of the DIMMs' peak that it reads, if it has the cores to fill them. */
  leastShare: number;
  /** On an EPYC, the link from each core die (CCD) to the I/O die limits reads long before the cores do. */
  dies?: { leastBytesPerSecond: number; cachesEach: number; coresByDigit: readonly number[] };
}

export const LEAST_SHARE = 0.72;
export const MOST_SHARE = 0.95;
/** The least share of any healthy server that was published, rounded down. It holds where the class is not known. */
export const LEAST_SHARE_OF_ANY = 0.4;
export const LEAST_BYTES_PER_SECOND_PER_CORE = 7e9;
export const CORES_PER_DIE = 8;
/** The Zen 4c parts, whose dies have 16 cores and two L3 caches. */
export const HAS_DENSE_DIES = /EPYC (8\d\d|97\d)4/i;
/** The fewest core dies of the other EPYCs. The first pattern that fits holds. */
export const FEWEST_DIES: readonly [RegExp, number][] = [
  [/EPYC (72[3578]2|7[23]03|9[01][13]5)/i, 2],
  [/EPYC 7F[37]2/i, 4],
  [/EPYC (\w{4}[FX]\b|7F52|7\dF3|7H12|7532|7543|935[45])/i, 8],
  [/EPYC [79]\d/i, 4],
];
/** The Xeons whose names mark them as small, without telling how small. */
export const SMALL_XEONS = {
  names: /Silver|Bronze|\b[345][1-5]\d\d(?!\d)|\b6[1-5](34|44|46|26|28)|\b8[12]56|\b65[01]\dP|E5-[124]6[0-4]\d/i,
  fewestCores: 4,
  mostCores: 24,
};

/** The fewest cores of the EPYCs with each second digit. */
const CORES_OF_7000 = [8, 8, 8, 16, 24, 32, 48, 64];
const CORES_OF_9000 = [8, 16, 24, 32, 48, 64, 84, 112, 144, 192];

const layout = (channels: number, megatransfers: number, names?: RegExp): Layout => ({
  channels,
  megatransfers,
  ...(names && { names }),
});
const xeon = (platform: string, names: RegExp, ...layouts: Layout[]): ProcessorClass => ({
  platform,
  names,
  layouts,
  leastShare: LEAST_SHARE,
});
/** The second digit gives the generation. A closing H marks Cooper Lake among the third. */
const scalable = (generation: number): RegExp =>
  new RegExp(
    String.raw`(Xeon|Platinum|Gold|Silver|Bronze)(\(R\))? [34568]${generation}\d\d(?!\d${generation === 3 ? "|H" : ""})`,
    "i",
  );

/** Xeon 6 comes first, because its numbers also fit the fifth generation's. */
export const PROCESSOR_CLASSES: readonly ProcessorClass[] = [
  xeon(
    "gnr",
    /Xeon(\(R\))? (6 )?6[579]\d\dP/i,
    layout(8, 6400, /6[57]\d\dP/i),
    layout(12, 6400, /69\d\dP/i),
    layout(12, 8800, /69\d\dP/i),
  ),
  { ...xeon("srf", /Xeon(\(R\))? (6 )?67\d\dE/i, layout(8, 6400)), leastShare: 0.6 },
  xeon("ivt", /E5-[124]6\d\d\w? ?v2/i, layout(4, 1866)),
  xeon("hsx", /E5-[124]6\d\d\w? ?v3/i, layout(4, 2133)),
  xeon("bdx", /E5-[124]6\d\d\w? ?v4/i, layout(4, 2400)),
  xeon("snbep", /E5-[124]6\d\d/i, layout(4, 1600)),
  xeon("skx", scalable(1), layout(6, 2666)),
  xeon("clx", scalable(2), layout(6, 2933)),
  xeon("icx", scalable(3), layout(8, 3200)),
  xeon("spr", scalable(4), layout(8, 4800)),
  xeon("emr", scalable(5), layout(8, 5600)),
  {
    platform: "zen2",
    names: /EPYC 7\w\w2/i,
    layouts: [layout(8, 3200)],
    leastShare: 0.62,
    dies: { leastBytesPerSecond: 24e9, cachesEach: 2, coresByDigit: CORES_OF_7000 },
  },
  {
    platform: "zen3",
    names: /EPYC 7\w\w3/i,
    layouts: [layout(8, 3200)],
    leastShare: 0.62,
    dies: { leastBytesPerSecond: 24e9, cachesEach: 1, coresByDigit: CORES_OF_7000 },
  },
  {
    platform: "zen4",
    names: /EPYC [89]\w\w4/i,
    layouts: [layout(6, 4800, /EPYC 8/i), layout(12, 4800, /EPYC 9/i)],
    leastShare: 0.7,
    dies: { leastBytesPerSecond: 42e9, cachesEach: 1, coresByDigit: CORES_OF_9000 },
  },
  {
    platform: "zen5",
    names: /EPYC 9\w\w5/i,
    layouts: [layout(12, 6400)],
    leastShare: 0.7,
    dies: { leastBytesPerSecond: 42e9, cachesEach: 1, coresByDigit: CORES_OF_9000 },
  },
];

export function platformOfProcessor(name: string | null): string | undefined {
  return PROCESSOR_CLASSES.find(({ names }) => names.test(name ?? ""))?.platform;
}
