// The estimates of the critical point.

import { submit } from "../api.js";
import { el, field, form, intro, numbers } from "../dom.js";
import { Results } from "../results.js";

export function critical(page, state, remember) {
  const results = new Results({ pictureFirst: true });
  const controls = form(
    async (values) => {
      const request = numbers(values, "tolerance", "seed");
      const { id } = await submit("critical-point", request, "seed" in request);
      remember({ ...values, job: id });
      results.show([id]);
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
    el("div", { className: "split" }, controls, results.element),
  );
  if (state.has("job")) results.show(state.getAll("job"));
  else if (!state.size) controls.requestSubmit();
}
