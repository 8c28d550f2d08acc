// One model, at many values of one parameter.

import { A_DAY, submit } from "../api.js";
import { el, field, form, intro } from "../dom.js";
import { PARAMETERS, listOf, showFields, simulationFields, simulationOf } from "../models.js";
import { Results } from "../results.js";

const USUAL_VALUES = {
  a: "0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45",
  nodes: "1e3, 1e4, 1e5, 1e6",
  links_per_node: "1, 2, 3, 4",
  walk_length: "1, 2, 3, 4",
  exponent: "0, 0.25, 0.5, 0.75, 1",
  offset: "-0.5, 0, 0.5, 1, 2",
};

export function sweep(page, state, remember) {
  const results = new Results({ pictureFirst: true });
  const run = async (values) => {
    const simulation = simulationOf(values);
    const kept = values.label ? { label: values.label } : { expires_after: A_DAY };
    const job = await submit("sweeps", { simulation, vary: values.vary, values: listOf(values.values), ...kept }, "seed" in simulation);
    remember({ ...values, job: job.id });
    results.show([job]);
  };
  const [model, rest] = simulationFields(state);
  const hint = el("p", { className: "hint" }, "A sweep is deleted after a day, unless it has a label.");
  const controls = form(run, model, field("vary", "Vary", { choices: [] }), field("values", "Values"), rest, el("button", {}, "Sweep"), hint);
  const inputs = controls.elements;
  // `values` is also a method of the collection.
  const values = inputs.namedItem("values");
  inputs.vary.onchange = () => {
    values.value = USUAL_VALUES[inputs.vary.value] ?? "0.1, 0.3, 0.5, 0.7, 0.9";
    showFields(inputs, inputs.vary.value);
  };
  const offer = (wanted) => {
    const names = [...PARAMETERS[inputs.kind.value].filter((name) => name !== "weights"), "nodes"];
    inputs.vary.replaceChildren(...names.map((value) => el("option", { value, selected: value === wanted }, value.replaceAll("_", " "))));
    inputs.vary.onchange();
  };
  inputs.kind.onchange = () => offer();
  offer(state.get("vary"));
  values.value = state.get("values") ?? values.value;

  page.append(
    ...intro("Sweep a parameter", "One ensemble for each value, spread over all the workers."),
    el("div", { className: "split" }, controls, results.element),
  );
  if (state.has("job")) results.show(state.getAll("job"));
  else if (!state.size) controls.requestSubmit();
}
