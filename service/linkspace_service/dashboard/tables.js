// Results as tables.

import { el, table } from "./dom.js";

export function jobName({ kind, label, request }) {
  if (label || !request.model) return label || kind.replace("-", " ");
  const { kind: rule, a } = request.model;
  const solved = a === undefined ? "solved" : `${request.closure} closure`;
  return `${rule}${a === undefined ? "" : `, a = ${a}`}, ${kind === "simulation" ? "simulated" : solved}`;
}

export const nameCell = (job) => el("span", { className: "name" }, jobName(job));

function number(value, error, title = "") {
  const decimals = error ? Math.min(Math.max(1 - Math.floor(Math.log10(error)), 0), 6) : 4;
  const spread = error >= 1e-6 ? ` ± ${error.toFixed(decimals)}` : "";
  return el("span", { className: "number", title }, value == null ? "–" : value.toFixed(decimals) + spread);
}

const estimate = ({ value, uncertainty, reason }) => number(value, uncertainty, reason ?? "");
const count = (value) => value?.toLocaleString("en") ?? "∞";

export function measuredTable(jobs) {
  const rows = jobs.map((job) => {
    const { degree_distribution: c, summary } = job.result;
    const leaves = c.degree.indexOf(1);
    return [
      nameCell(job),
      count(summary.nodes),
      count(summary.links),
      number(c.fraction[leaves] ?? 0, c.stderr?.[leaves]),
      estimate(summary.assortativity),
      estimate(summary.exponent),
    ];
  });
  return table(["Job", "Nodes", "Links", "c₁", "Assortativity", "Tail exponent"], rows);
}

/** What was read from an upload, to check against the file. */
export function inputTable({ result: { input } }) {
  const { source, target, time } = input.columns ?? {};
  const named = (role, column) => (column ? `${role}: column ${column}` : role);
  const read = `Read as ${input.format}${input.two_mode ? ", with two kinds of node" : ""}`;
  const caption = `${read}${time ? `, with times from ${time === "rows" ? "the rows' order" : `column ${time}`}` : ""}.`;
  const rows = input.sample.map((link) => link.map((name) => el("span", { className: "name" }, name)));
  return [el("p", {}, `${caption} The first links:`), table([named("Source", source), named("Target", target)], rows)];
}

export function tailTable(job) {
  const { verdict, p_value, lower_bound, rivals } = job.result.tail;
  const against = ({ law, ratio, p_value }) => [
    `against ${law.replaceAll("_", " ")}`,
    p_value >= 0.1 ? "undecided" : ratio > 0 ? "the power law is better" : "the rival is better",
    p_value.toFixed(3),
  ];
  const own = [`from degree ${count(lower_bound)}`, el("strong", {}, verdict.replace("_", " ")), p_value.toFixed(3)];
  return table([`Power law in ${jobName(job)}`, "Verdict", "p-value"], [own, ...rivals.map(against)]);
}

export function estimatesTable({ result }) {
  const rows = result.estimates.map(({ method, a_c, uncertainty, description }) => [
    method.replace("_", " ") + (method === result.best ? " (best)" : ""),
    method === "monte_carlo" ? number(a_c, uncertainty) : number(a_c),
    description,
  ]);
  rows.push(["published", `${result.published.a_c}`, `A citation: ${result.published.source}.`]);
  return table(["Method", "Critical a", "What it assumes"], rows);
}

export function fitTables({ result }) {
  const [low, high] = result.interval.map((end) => end.toFixed(3));
  const verdict = el("strong", {}, result.verdict);
  const fit = [verdict, result.p_value.toFixed(3), estimate(result.a), `${low} to ${high}`, result.links_per_node];
  const gaps = result.differences.slice(0, 5).map(({ where, network, model, deviations }) => [
    where,
    count(Math.round(network)),
    count(Math.round(model)),
    deviations.toFixed(1),
  ]);
  return [
    table(["Verdict", "p-value", "a", "95% interval", "Links per node"], [fit]),
    table(["Largest differences", "Network", "Model", "Deviations"], gaps),
  ];
}
