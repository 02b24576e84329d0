import { InputError } from "@pmon-bench/pmon-core";

interface Bounds {
  least: number;
  most: number;
  whole?: boolean;
}

export function parseNumber(option: string, text: string, { least, most, whole = false }: Bounds): number {
  const value = text.trim() === "" ? NaN : Number(text);
  if (value >= least && value <= most && (!whole || Number.isInteger(value))) return value;
  throw new InputError(
    `${option} cannot be "${text}". Give a ${whole ? "whole " : ""}number from ${least} to ${most}.`,
  );
}
