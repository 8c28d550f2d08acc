// The paper's four figures, from the recipes that `linkspace figures` also follows.

import { json, query, submit } from "../api.js";
import { el, errorBox, intro } from "../dom.js";
import { figure, watch } from "../results.js";

async function draw(place, { route, jobs, plot, options, caption }) {
  const ids = {};
  for (const [role, requests] of Object.entries(jobs)) {
    ids[role] = (await Promise.all(requests.map((request) => submit(route, request, true)))).map(({ id }) => id);
  }
  const job = Object.values(ids).flat();
  if ((await watch(place, job))?.length !== job.length) return;
  const drawn = figure(plot, { ...ids, ...options }, caption);
  drawn.lastChild.append(el("a", { href: `#jobs?${query({ job })}` }, "Data"));
  place.append(drawn);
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
