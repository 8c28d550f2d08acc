// Upload a network, measure it and fit it.

import { json, query, submit } from "../api.js";
import { el, field, form, intro, numbers } from "../dom.js";
import { showResults } from "../results.js";

export function network(page, state, remember) {
  const [measured, fitted] = [el("div"), el("div")];
  let networkId;

  const show = async (id) => {
    networkId = id;
    fit.hidden = true;
    const jobs = await showResults(measured, [id]);
    if (jobs) fit.hidden = !jobs.length;
  };
  const upload = form(
    async ({ file, ...options }) => {
      if (!file.name) throw { errors: [{ pointer: "/file", detail: "Choose a file first." }] };
      const job = await json(`/v1/networks?${query({ label: file.name, ...options })}`, { method: "POST", body: file });
      fitted.replaceChildren();
      remember({ job: job.id });
      show(job.id);
    },
    field("file", "Choose a file, or drop it on this page", { type: "file", onchange: () => upload.requestSubmit() }),
    el(
      "details",
      {},
      el("summary", {}, "If the file is ambiguous"),
      field("source", "Source column"),
      field("target", "Target column"),
      field("time", "Time column, or rows"),
      field("date_order", "Order of day and month", { choices: ["", "dmy", "mdy"] }),
      field("two_mode", "The ends are two kinds of node", { choices: ["", "true", "false"] }),
      field("format", "Format", { choices: ["", "edgelist", "adjlist", "adjacency", "sif", "metis"] }),
      field("header", "First row is a header", { choices: ["", "true", "false"] }),
      field("delimiter", "Delimiter", { choices: ["", "space", "tab", "comma", "semicolon", "bar"] }),
      field("member", "File in an archive, sheet or matrix"),
    ),
    el("button", {}, "Measure"),
  );
  const fit = form(
    async (values) => {
      const job = await submit("fits", { network: networkId, ...numbers(values, "links_per_node", "seed") });
      remember({ job: networkId, fit: job.id });
      showResults(fitted, [job.id]);
    },
    field("links_per_node", "Links per node", { placeholder: "half the mean degree" }),
    field("seed", "Seed", { value: "1" }),
    el("button", {}, "Fit the local model"),
  );
  fit.hidden = true;

  page.ondragover = (event) => {
    event.preventDefault();
    upload.classList.add("dropping");
  };
  page.ondragleave = () => upload.classList.remove("dropping");
  page.ondrop = (event) => {
    event.preventDefault();
    page.ondragleave();
    upload.elements.file.files = event.dataTransfer.files;
    upload.requestSubmit();
  };

  const formats = "Edge lists, matrices, spreadsheets, GraphML, JSON and most other formats are read, zipped or not.";
  measured.append(el("p", { className: "card hint" }, `No network yet. ${formats}`));
  page.append(
    ...intro("Your network in link space", "Measure a real network, then ask which a explains it, if any does."),
    el("div", { className: "split" }, el("div", {}, upload, fit), el("div", {}, fitted, measured)),
  );
  if (state.has("job")) show(state.get("job"));
  if (state.has("fit")) showResults(fitted, [state.get("fit")]);
}
