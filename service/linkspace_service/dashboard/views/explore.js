// One model: simulated, against its equations and preferential attachment.

import { submit } from "../api.js";
import { asNumber, el, field, form, intro, numbers } from "../dom.js";
import { showResults } from "../results.js";

const PARAMETERS = {
  local: ["a", "walk_length", "links_per_node"],
  random: ["links_per_node"],
  preferential: ["exponent", "offset", "links_per_node"],
  redirection: ["probability"],
  kernel: ["weights", "links_per_node"],
};
const FIELDS = {
  a: ["a, the chance of linking to the picked node", "0.25"],
  walk_length: ["Steps of the walk", "1"],
  exponent: ["Exponent", "1"],
  offset: ["Offset", "0"],
  probability: ["Chance of redirection", "0.5"],
  weights: ["Weights by degree", "1, 2, 3"],
  links_per_node: ["Links per node", "1"],
  nodes: ["Nodes", "100000"],
  replicas: ["Networks", "100"],
  seed: ["Seed", "1"],
  label: ["Label", ""],
};

/** The solutions worth drawing beside a model, leaving out those that have no equations. */
function comparisons(model) {
  const m = model.links_per_node ?? 1;
  const own = [];
  if (!(model.walk_length > 1 || model.exponent > 1 || model.probability === 1)) own.push({ model });
  if (own.length && model.kind === "local" && m === 1) own.push({ model, closure: "lineage" });
  const isLinear = model.kind === "preferential" && (model.exponent ?? 1) === 1 && !model.offset;
  return isLinear ? own : [...own, { model: { kind: "preferential", links_per_node: m } }];
}

export function explore(page, state, remember) {
  const results = el("div");
  let latest;
  const run = async (values) => {
    latest = values;
    const model = { kind: values.kind, ...numbers(values, ...PARAMETERS[values.kind]) };
    if (values.kind === "kernel") model.weights = values.weights.split(",").map(asNumber);
    const request = { model, ...numbers(values, "nodes", "replicas", "seed") };
    if (values.label) request.label = values.label;
    if (request.nodes <= 10_000) request.keep_network = true;
    const grown = await submit("simulations", request, "seed" in request);
    const solved = await Promise.all(comparisons(model).map((body) => submit("link-space", body, true)));
    if (latest !== values) return;
    const job = [grown, ...solved].map(({ id }) => id);
    remember({ ...values, job });
    showResults(results, job);
  };

  const kinds = Object.keys(PARAMETERS);
  const kind = kinds.includes(state.get("kind")) ? state.get("kind") : "local";
  const controls = form(
    run,
    field("kind", "Model", { choices: kinds, value: kind }),
    Object.entries(FIELDS).map(([name, [label, value]]) => field(name, label, { value: state.get(name) ?? value })),
    el("button", {}, "Run"),
  );
  const inputs = controls.elements;
  const slider = el("input", { type: "range", min: 0, max: 1, step: 0.01, "aria-label": "Move a" });
  slider.value = inputs.a.value;
  inputs.a.before(slider);
  inputs.a.oninput = () => (slider.value = inputs.a.value);
  slider.oninput = () => (inputs.a.value = slider.value);
  let pending;
  slider.onchange = () => {
    // Arrow keys change it many times on the way.
    clearTimeout(pending);
    pending = setTimeout(() => controls.isConnected && controls.requestSubmit(), 250);
  };
  inputs.kind.onchange = () => {
    for (const name of Object.values(PARAMETERS).flat()) {
      const unused = !PARAMETERS[inputs.kind.value].includes(name);
      inputs[name].disabled = inputs[name].parentElement.hidden = unused;
    }
  };
  inputs.kind.onchange();

  page.append(
    ...intro(
      "Grow a network from local information",
      "Each new node picks a random node. With probability a it links to it, and otherwise to one of its " +
        "neighbours. Move a, and watch the tail pass through preferential attachment.",
    ),
    el("div", { className: "split" }, controls, results),
  );
  // A link from elsewhere may show jobs, but never start one of its own choosing.
  if (state.has("job")) showResults(results, state.getAll("job"));
  else if (!state.size) controls.requestSubmit();
}
