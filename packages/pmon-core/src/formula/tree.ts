import type { Arithmetic, Operator } from "./syntax.js";

/** Works a value out from the leaves upward. */
export function foldTree<Leaf extends { kind: string }, Value>(
  tree: Arithmetic<Leaf>,
  on: {
    leaf(leaf: Leaf): Value;
    number(value: number, at: number): Value;
    binary(operator: Operator, left: Value, right: Value, at: number): Value;
  },
): Value {
  if (tree.kind === "number" && "value" in tree) return on.number(tree.value, tree.at);
  if (tree.kind === "binary" && "left" in tree)
    return on.binary(tree.operator, foldTree(tree.left, on), foldTree(tree.right, on), tree.at);
  return on.leaf(tree as Leaf);
}

export function leavesOf<Leaf extends { kind: string }>(tree: Arithmetic<Leaf>): Leaf[] {
  return foldTree<Leaf, Leaf[]>(tree, {
    leaf: (leaf) => [leaf],
    number: () => [],
    binary: (_, left, right) => [...left, ...right],
  });
}

export function mapLeaves<Leaf extends { kind: string }, Other>(
  tree: Arithmetic<Leaf>,
  leaf: (leaf: Leaf) => Arithmetic<Other>,
): Arithmetic<Other> {
  return foldTree<Leaf, Arithmetic<Other>>(tree, {
    leaf,
    number: (value, at) => ({ kind: "number", value, at }),
    binary: (operator, left, right, at) => ({ kind: "binary", operator, left, right, at }),
  });
}

const BINDING = { "+": 1, "-": 1, "*": 2, "/": 2 };

/** Text that parses back to the same arithmetic. A name that is not one plain word goes in quotes. */
export function formatTree<Leaf extends { kind: string }>(
  tree: Arithmetic<Leaf>,
  nameOf: (leaf: Leaf) => string,
): string {
  const operand = (text: string): { text: string; binding: number } => ({ text, binding: 3 });
  return foldTree(tree, {
    leaf: (leaf) =>
      operand(/^([A-Za-z_][\w.]*|[a-z]+(-[a-z]+)+)$/.test(nameOf(leaf)) ? nameOf(leaf) : `"${nameOf(leaf)}"`),
    number: (value) => operand(String(value)),
    binary(operator, left, right) {
      const binding = BINDING[operator];
      const [before, after] = [
        left.binding < binding ? `(${left.text})` : left.text,
        right.binding <= binding ? `(${right.text})` : right.text,
      ];
      return { text: `${before} ${operator} ${after}`, binding };
    },
  }).text;
}
