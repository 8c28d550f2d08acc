// One model: simulated, against its equations and preferential attachment.

import { A_DAY, cancel, isOpen, submit } from "../api.js";
import { el, field, form, intro } from "../dom.js";
import { showFields, simulationFields, simulationOf } from "../models.js";
import { Results } from "../results.js";

const BETWEEN_STEPS = 250;

/** The solutions worth drawing beside a model, leaving out those that have no equations. */
function comparisons(model) {
  const m = model.links_per_node ?? 1;
  const own = [];
  if (!(model.kind === "mixture" || model.walk_length > 1 || model.exponent > 1 || model.probability === 1)) own.push({ model });
  if (own.length && model.kind === "local" && m === 1) own.push({ model, closure: "lineage" });
  const isLinear = model.kind === "preferential" && (model.exponent ?? 1) === 1 && !model.offset;
  return isLinear ? own : [...own, { model: { kind: "preferential", links_per_node: m } }];
}

export function explore(page, state, remember) {
  const results = new Results({ pictureFirst: true });
  let latest, running;
  const run = async (values) => {
    latest = values;
    const request = simulationOf(values);
    if (request.nodes <= 10_000) request.keep_network = true;
    if (values.start) request.start = values.start;
    const passing = { expires_after: A_DAY };
    const kept = values.label ? { label: values.label } : passing;
    const grown = await submit("simulations", { ...request, ...kept }, "seed" in request);
    const solved = await Promise.all((values.start ? [] : comparisons(request.model)).map((body) => submit("link-space", { ...body, ...passing }, true)));
    const jobs = [grown, ...solved];
    // Nobody will look at a simulation that the slider has passed, unless it has a label.
    const [passed, current] = latest === values ? [running, grown] : [grown, running];
    running = current;
    if (passed && passed.id !== current?.id && isOpen(passed) && !passed.label) cancel(passed.id).catch(console.warn);
    if (latest !== values) return;
    remember({ ...values, job: jobs.map(({ id }) => id) });
    if (await results.show(jobs)) running = null;
  };

  const start = state.has("start") && field("start", "The network job to grow on from", { value: state.get("start") });
  const hint = el("p", { className: "hint" }, "A run is deleted after a day, unless it has a label.");
  const controls = form(run, simulationFields(state), start, el("button", {}, "Run"), hint);
  const inputs = controls.elements;
  const slider = el("input", { type: "range", min: 0, max: 1, step: 0.01, "aria-label": "Move a" });
  slider.value = inputs.a.value;
  inputs.a.before(slider);
  inputs.a.oninput = () => (slider.value = inputs.a.value);
  slider.oninput = () => (inputs.a.value = slider.value);
  let pending;
  let last = -Infinity;
  slider.onchange = () => {
    // One step runs at once. A held arrow key changes it many times on the way.
    clearTimeout(pending);
    pending = setTimeout(() => controls.isConnected && controls.requestSubmit(), performance.now() - last < BETWEEN_STEPS ? BETWEEN_STEPS : 0);
    last = performance.now();
  };
  (inputs.kind.onchange = () => showFields(inputs))();

  page.append(
    ...intro(
      "Grow a network from local information",
      "Each new node picks a random node. With probability a it links to it, and otherwise to one of its " +
        "neighbours. Move a, and watch the tail pass through preferential attachment.",
    ),
    el("div", { className: "split" }, controls, results.element),
  );
  // A link from elsewhere may show jobs, but never start one of its own choosing.
  if (state.has("job")) results.show(state.getAll("job"));
  else if (!state.size) controls.requestSubmit();
}
