// The paper's four figures, from the recipes that `linkspace figures` also follows.

import { json, query, submit } from "../api.js";
import { Chart } from "../charts.js";
import { el, errorBox, intro } from "../dom.js";
import { watch } from "../results.js";

async function draw(place, { route, jobs, plot, options, caption }) {
  const ids = {};
  for (const [role, requests] of Object.entries(jobs)) {
    ids[role] = (await Promise.all(requests.map((request) => submit(route, request, true)))).map(({ id }) => id);
  }
  const job = Object.values(ids).flat();
  if ((await watch(place, job))?.length !== job.length) return;
  const chart = new Chart(plot);
  chart.below.append(el("a", { href: `#jobs?${query({ job })}` }, "Data"));
  place.append(chart.element);
  await chart.show({ ...ids, ...options }, caption);
}

export async function figures(page) {
  const grid = el("div", { className: "pair" });
  page.append(
    ...intro(
      "The paper's four figures",
      "Smith, Lee and Johnson, Realistic network growth using only local information, computed here.",
    ),
    grid,
  );
  for (const recipe of await json("/dashboard/figures.json")) {
    const place = grid.appendChild(el("div"));
    draw(place, recipe).catch((error) => place.replaceChildren(errorBox(error.message)));
  }
}
