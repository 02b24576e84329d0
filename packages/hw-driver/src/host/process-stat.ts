/** A field of a `/proc/.../stat` file, numbered as in proc(5). The name before them may hold spaces and brackets. */
export function statField(text: string | undefined, field: number): string | undefined {
  return text?.split(") ").at(-1)?.split(" ")[field - 3];
}
