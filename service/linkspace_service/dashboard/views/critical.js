// The estimates of the critical point.

import { submit } from "../api.js";
import { el, field, form, intro, numbers } from "../dom.js";
import { showResults } from "../results.js";

export function critical(page, state, remember) {
  const results = el("div");
  const controls = form(
    async (values) => {
      const request = numbers(values, "tolerance", "seed");
      const { id } = await submit("critical-point", request, "seed" in request);
      remember({ ...values, job: id });
      showResults(results, [id]);
    },
    field("tolerance", "Monte Carlo uncertainty", { value: state.get("tolerance") ?? "0.0005" }),
    field("seed", "Seed", { value: state.get("seed") ?? "1" }),
    el("button", {}, "Estimate"),
  );
  page.append(
    ...intro(
      "Where the local rule matches preferential attachment",
      "At the critical a the tail exponent is 3. Four methods find it, each assuming less than the last.",
    ),
    el("div", { className: "split" }, controls, results),
  );
  if (state.has("job")) showResults(results, state.getAll("job"));
  else if (!state.size) controls.requestSubmit();
}
