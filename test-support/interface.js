// Describes what users depend on, in the same way for a released pmon and for this one.

/** Each command's arguments and flags, without their help texts. */
export function describeCommands(program) {
  const describeFlag = ({ short, required, optional, defaultValue, envVar, argChoices }) => ({
    short,
    takesValue: required || optional,
    defaultValue,
    envVar,
    choices: argChoices,
  });
  const describeCommand = (command) => ({
    arguments: command.registeredArguments.map(({ required, variadic }) => ({ required, variadic })),
    flags: Object.fromEntries(command.options.map((option) => [option.long, describeFlag(option)])),
  });
  return Object.fromEntries(
    [program, ...program.commands].map((command) => [command.name(), describeCommand(command)]),
  );
}

/** Every field of a JSON document with its type, such as ".values[].socket: number". */
export function fieldsOf(document) {
  const fields = new Set();
  const visit = (value, path) => {
    const type = value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
    fields.add(`${path}: ${type}`);
    if (type === "array") for (const element of value) visit(element, `${path}[]`);
    if (type === "object") for (const [key, field] of Object.entries(value)) visit(field, `${path}.${key}`);
  };
  visit(document, "");
  return [...fields].sort();
}
