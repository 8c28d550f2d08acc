// Every job: watch, cancel, delete and overlay.

import { call, isOpen, json, query } from "../api.js";
import { action, el, errorBox, field, intro, table } from "../dom.js";
import { showResults } from "../results.js";
import { jobName, nameCell } from "../tables.js";

const STATUSES = ["queued", "running", "succeeded", "failed", "canceled"];

export function jobs(page, state, remember) {
  const chosen = new Set(state.getAll("job"));
  const [list, results, failure] = [el("div"), el("div"), errorBox()];
  const filter = field("status", "Status", { choices: ["", ...STATUSES], value: state.get("status") ?? "" });
  const menu = filter.querySelector("select");
  menu.options[0].textContent = "any";
  const cursors = [""];
  const live = new Map();
  let listed, next;

  function overlay() {
    remember({ status: menu.value, job: [...chosen] });
    if (chosen.size) showResults(results, [...chosen]);
    else results.replaceChildren();
  }

  function cells(job) {
    const onchange = () => {
      if (!chosen.delete(job.id)) chosen.add(job.id);
      overlay();
    };
    const change = (method, path) => call(path, { method }).then(refresh);
    const remove = async () => {
      if (!confirm(`Delete "${jobName(job)}" and its result?`)) return;
      await change("DELETE", `/v1/jobs/${job.id}`);
      if (chosen.delete(job.id)) overlay();
    };
    const parts = {
      status: el("span"),
      bar: el("progress", { max: 1, "aria-label": "Progress" }),
      cancel: action("Cancel", () => change("POST", `/v1/jobs/${job.id}/cancel`)),
    };
    live.set(job.id, parts);
    return [
      el("input", { type: "checkbox", checked: chosen.has(job.id), onchange, "aria-label": `Show ${jobName(job)}` }),
      nameCell(job),
      el("div", { className: "row" }, parts.status, parts.bar),
      el("div", { className: "row" }, parts.cancel, action("Delete", remove)),
      job.kind,
      el("span", { className: "number" }, new Date(job.created_at).toLocaleString()),
    ];
  }

  async function refresh() {
    try {
      const found = await json(`/v1/jobs?${query({ status: menu.value, cursor: cursors.at(-1), limit: 10 })}`);
      const ids = found.jobs.map((job) => job.id).join();
      // Rows are rebuilt only when they differ, so that the keyboard keeps its place.
      if (ids !== listed) {
        live.clear();
        const header = ["Show", "Job", "Status", "Actions", "Kind", "Submitted"];
        list.replaceChildren(ids ? table(header, found.jobs.map(cells)) : el("p", { className: "hint" }, "No jobs."));
      }
      for (const job of found.jobs) {
        const { status, bar, cancel } = live.get(job.id);
        status.textContent = job.status;
        bar.value = job.progress;
        bar.hidden = cancel.hidden = !isOpen(job);
      }
      [listed, next, failure.textContent] = [ids, found.next, ""];
      [newer.hidden, older.hidden] = [cursors.length === 1, !next];
    } catch (error) {
      failure.textContent = error.message;
    }
  }

  const newer = Object.assign(action("Newer", () => refresh(cursors.pop())), { hidden: true });
  const older = Object.assign(action("Older", () => refresh(cursors.push(next))), { hidden: true });
  menu.onchange = () => {
    cursors.length = 1;
    remember({ status: menu.value, job: [...chosen] });
    refresh();
  };
  page.append(
    ...intro("Jobs", "Results stay until you delete them. Tick jobs to lay them over one another below."),
    el("section", { className: "card" }, el("div", { className: "row" }, filter, newer, older), list, failure),
    results,
  );
  overlay();
  (async () => {
    while (page.isConnected) {
      if (!document.hidden) await refresh();
      await new Promise((resume) => setTimeout(resume, 700));
    }
  })();
}
