// Some jobs on screen: their progress, and then their figures, tables, notes and downloads.

import { call, curl, download, follow, isOpen, query } from "./api.js";
import { action, el, errorBox } from "./dom.js";
import { estimatesTable, fitTables, inputTable, jobName, measuredTable, tailTable } from "./tables.js";

const TABLES = ["degree_distribution", "link_space", "binned_link_space", "neighbours"];
const MOST_NODES_DRAWN = 1500;

const card = (...children) => el("section", { className: "card" }, ...children);
const row = (...children) => el("div", { className: "row" }, ...children);
const said = ({ result }, isWarning) =>
  (result.notes ?? []).filter(({ level }) => (level === "warning") === isWarning).map((note) => note.message);
const warnings = (job) =>
  said(job, true).map((message) => el("p", { className: "warning" }, el("strong", {}, "Warning. "), message));

export function figure(name, options, caption) {
  const path = (format) => `/v1/plots/${name}.${format}?${query(options)}`;
  const picture = el("p", { className: "hint", role: "status" }, "Drawing…");
  call(path("svg"))
    .then((reply) => reply.blob())
    .then((blob) => {
      const src = URL.createObjectURL(blob);
      picture.replaceWith(el("img", { src, alt: caption, onload: () => URL.revokeObjectURL(src) }));
    })
    .catch((error) => picture.replaceWith(errorBox(error.message)));
  const buttons = ["svg", "png"].map((format) =>
    action(format.toUpperCase(), () => download(path(format), `${name}.${format}`)),
  );
  const below = el("figcaption", { className: "row hint" }, el("span", {}, caption), buttons);
  return el("figure", { className: "card" }, picture, below);
}

/** Show progress in `place` until the jobs end. Gives them, or null if the place was taken over. */
export async function watch(place, ids) {
  const lines = ids.map(() => row());
  const box = card(lines);
  place.replaceChildren(box);
  const one = async (id, index) => {
    const [name, bar] = [el("span"), el("progress", { max: 1, "aria-label": "Progress" })];
    const cancel = action("Cancel", () => call(`/v1/jobs/${id}/cancel`, { method: "POST" }));
    lines[index].append(bar, name, cancel);
    const show = (job) => {
      name.textContent = `${jobName(job)}: ${job.status}`;
      bar.value = job.progress;
      cancel.hidden = !isOpen(job);
    };
    return follow(id, show, () => box.isConnected).catch((error) => ({ id, error, lost: true }));
  };
  const jobs = await Promise.all(ids.map(one));
  if (!box.isConnected) return null;
  const failures = jobs.filter((job) => !job.result).map((job) => {
    const name = job.lost ? `Job ${job.id}` : jobName(job);
    return errorBox(`${name}: ${job.error?.message ?? job.status}`);
  });
  place.replaceChildren(...(failures.length ? [card(failures)] : []));
  return jobs.filter((job) => job.result);
}

export async function showResults(place, ids) {
  const jobs = await watch(place, ids);
  if (!jobs?.length) return jobs;
  const of = (...kinds) => jobs.filter((job) => kinds.includes(job.kind));
  const all = (some) => ({ job: some.map((job) => job.id) });
  const measured = of("simulation", "link-space", "network");
  const drawn = measured.filter(
    (job) => job.request.keep_network || (job.kind === "network" && job.result.summary.nodes <= MOST_NODES_DRAWN),
  );
  for (const job of of("network").filter(({ result }) => result.input.sample)) {
    place.append(card(el("strong", {}, jobName(job)), warnings(job), inputTable(job)));
  }
  for (const fit of of("fit")) {
    place.append(card(fitTables(fit)), figure("degree_distribution", all([fit]), "The network and the fitted model."));
  }
  if (of("critical-point").length) {
    place.append(figure("critical_point", all(of("critical-point")), "The tail exponent against a."));
    place.append(...of("critical-point").map((job) => card(estimatesTable(job))));
  }
  if (measured.length) {
    place.append(
      figure("degree_distribution", all(measured), "Degree distribution. Points are samples, lines are solutions."),
      card(measuredTable(measured), measured.filter((job) => job.result.tail?.rivals?.length).map(tailTable)),
      figure("neighbours", all(measured), "What surrounds a node of each degree."),
      figure("link_space", all(measured), "Link space."),
    );
  }
  const binned = measured.filter((job) => job.result.binned_link_space);
  if (binned.length) place.append(figure("binned_link_space", all(binned), "All of the link space, in bins."));
  if (drawn.length) place.append(figure("network", all(drawn), "The network."));
  place.append(...jobs.map((job) => details(job, measured.includes(job))));
  return jobs;
}

function details(job, hasTables) {
  const get = (text, path) =>
    action(text, () => download(`/v1/jobs/${job.id}/${path}`, path === "result" ? "result.json" : path.split("/").pop()));
  const files = [get("JSON", "result")];
  const tables = hasTables ? TABLES.filter((name) => job.result[name]) : [];
  if (job.kind === "network") tables.push("link_cells");
  files.push(...tables.map((name) => get(`${name.replaceAll("_", " ")} CSV`, `tables/${name}.csv`)));
  if (job.request.keep_network || job.result.input?.sample) files.push(get("edge list", "network.edges"), get("GraphML", "network.graphml"));
  const command = el("pre", {}, curl(job));
  const copied = el("span", { className: "hint", role: "status" });
  const copy = action("Copy curl", async () => {
    getSelection().selectAllChildren(command);
    // Over plain HTTP on a lab's network, browsers offer only the older way.
    const done = await navigator.clipboard?.writeText(command.textContent).then(() => true, () => false);
    copied.textContent = done || document.execCommand("copy") ? "Copied." : "Selected: press Ctrl-C.";
  });
  const reasons = ["assortativity", "exponent"]
    .filter((name) => job.result.summary?.[name].reason)
    .map((name) => `No ${name}. ${job.result.summary[name].reason}`);
  const notes = [...said(job, false), ...reasons];
  return card(
    el("strong", {}, jobName(job)),
    !job.result.input?.sample && warnings(job),
    notes.length > 0 && el("ul", { className: "hint" }, notes.map((note) => el("li", {}, note))),
    command,
    row(files, copy, copied),
  );
}
