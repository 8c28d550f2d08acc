// The part of a form that describes a simulation.

import { asNumber, field, numbers } from "./dom.js";

export const PARAMETERS = {
  local: ["a", "walk_length", "links_per_node"],
  random: ["links_per_node"],
  preferential: ["exponent", "offset", "links_per_node"],
  redirection: ["probability"],
  kernel: ["weights", "links_per_node"],
  mixture: ["random", "preferential", "walk", "triad", "recent", "links_per_node"],
};
const FIELDS = {
  a: ["a, the chance of linking to the picked node", "0.25"],
  walk_length: ["Steps of the walk", "1"],
  exponent: ["Exponent", "1"],
  offset: ["Offset", "0"],
  probability: ["Chance of redirection", "0.5"],
  weights: ["Weights by degree", "1, 2, 3"],
  random: ["Weight of a random node", "0.1"],
  preferential: ["Weight of a node by its degree", "0"],
  walk: ["Weight of a random node's neighbour", "0.5"],
  triad: ["Weight of a target's neighbour", "0.4"],
  recent: ["Weight of a recently linked node", "0"],
  links_per_node: ["Links per node", "1"],
  nodes: ["Nodes", "100000"],
  replicas: ["Networks", "100"],
  seed: ["Seed", "1"],
  label: ["Label", ""],
};

export function simulationFields(state) {
  const kinds = Object.keys(PARAMETERS);
  return [
    field("kind", "Model", { choices: kinds, value: kinds.includes(state.get("kind")) ? state.get("kind") : "local" }),
    Object.entries(FIELDS).map(([name, [label, value]]) => field(name, label, { value: state.get(name) ?? value })),
    field("clustering", "Count triangles too", { type: "checkbox", value: "true", checked: state.has("clustering") }),
  ];
}

/** Leave only the fields of the chosen model, but for one that is `varied`. */
export function showFields(inputs, varied) {
  for (const name of ["nodes", ...Object.values(PARAMETERS).flat()]) {
    const unused = name === varied || !["nodes", ...PARAMETERS[inputs.kind.value]].includes(name);
    inputs[name].disabled = inputs[name].parentElement.hidden = unused;
  }
}

export const listOf = (text) => text.split(",").map(asNumber);

export function simulationOf(values) {
  const model = { kind: values.kind, ...numbers(values, ...PARAMETERS[values.kind]) };
  if (values.kind === "kernel") model.weights = listOf(values.weights);
  return { model, ...numbers(values, "nodes", "replicas", "seed"), ...(values.clustering && { clustering: true }) };
}
