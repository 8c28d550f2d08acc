// Some jobs on screen, of any kind. The last results stay where they are until the next are ready.

import { cancel, follow, isOpen, jobName } from "./api.js";
import { Chart, forget } from "./charts.js";
import { action, card, el, errorBox, row } from "./dom.js";
import { detailsOf, summaryOf } from "./overviews.js";

/** Show the progress of jobs, or of ids, in `place`. Gives those that succeeded, or null if the place was taken over. */
export async function watch(place, wanted) {
  const lines = wanted.map(() => row());
  const box = el("section", { className: "card progress" }, lines);
  place.replaceChildren(box);
  const one = async (each, index) => {
    const id = each.id ?? each;
    const [name, bar] = [el("span"), el("progress", { max: 1, "aria-label": "Progress" })];
    const stop = action("Cancel", () => cancel(id));
    lines[index].append(bar, name, stop);
    const show = (job) => {
      name.textContent = `${jobName(job)}: ${job.status}`;
      bar.value = job.progress;
      lines[index].hidden = !isOpen(job);
    };
    return follow(each, show, () => box.isConnected).catch((error) => ({ id, error, lost: true }));
  };
  const jobs = await Promise.all(wanted.map(one));
  if (!box.isConnected) return null;
  const failures = jobs.filter((job) => !job.overview).map((job) => {
    const hint = job.error?.status === 404 ? " If it has expired, run it again." : "";
    return errorBox(`${job.lost ? `Job ${job.id}` : jobName(job)}: ${job.error?.message ?? job.status}${hint}`);
  });
  place.replaceChildren(...(failures.length ? [card(failures)] : []));
  return jobs.filter((job) => job.overview);
}

export class Results {
  #status = el("div");
  #summary = card();
  #details = card();
  #body = el("div", { className: "results" });
  #charts = new Map();
  #latest;
  element = el("div", {}, this.#status, this.#body);

  /** With `pictureFirst`, the first figure stands above the numbers. */
  constructor({ pictureFirst = false } = {}) {
    this.pictureFirst = pictureFirst;
  }

  clear() {
    forget(this.#body);
    this.#charts.clear();
    for (const part of [this.#status, this.#body]) part.replaceChildren();
  }

  /** Gives the jobs that succeeded once they are drawn, or null if others have taken their place. */
  async show(wanted) {
    this.#latest = wanted;
    this.#body.ariaBusy = "true";
    this.#status.classList.toggle("floating", this.#body.children.length > 0);
    const jobs = await watch(this.#status, wanted);
    if (!jobs) return null;
    this.#status.classList.remove("floating");
    await this.#draw(jobs);
    if (wanted !== this.#latest) return null;
    this.#body.ariaBusy = "false";
    return jobs;
  }

  #draw(jobs) {
    const names = [...new Set(jobs.flatMap((job) => job.overview.figures))];
    for (const [name, chart] of this.#charts) {
      if (names.includes(name)) continue;
      forget(chart.element);
      this.#charts.delete(name);
    }
    const charts = names.map((name) => this.#charts.get(name) ?? this.#charts.set(name, new Chart(name)).get(name));
    const parts = charts.map((chart) => chart.element);
    if (jobs.length) {
      parts.splice(+this.pictureFirst, 0, this.#summary);
      parts.push(this.#details);
    }
    const { open } = this.#details.firstChild ?? {};
    this.#summary.replaceChildren(summaryOf(jobs));
    this.#details.replaceChildren(Object.assign(detailsOf(jobs), { open }));
    const shown = [...this.#body.children];
    if (parts.length !== shown.length || parts.some((part, n) => part !== shown[n])) this.#body.replaceChildren(...parts);
    const having = (name) => jobs.filter((job) => job.overview.figures.includes(name)).map((job) => job.id);
    return Promise.all(charts.map((chart) => chart.show({ job: having(chart.name) })));
  }
}
