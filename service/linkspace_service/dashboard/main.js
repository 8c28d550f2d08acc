// Chooses the view from the address. Everything needed to show a view again is in its address.

import { query } from "./api.js";
import { forget } from "./charts.js";
import { critical } from "./views/critical.js";
import { explore } from "./views/explore.js";
import { figures } from "./views/figures.js";
import { jobs } from "./views/jobs.js";
import { network } from "./views/network.js";
import { sweep } from "./views/sweep.js";

const VIEWS = new Map(Object.entries({ explore, sweep, network, critical, figures, jobs }));
const keyForm = document.querySelector("#key");

function show() {
  const [wanted, search = ""] = location.hash.slice(1).split("?");
  const name = VIEWS.has(wanted) ? wanted : "explore";
  for (const link of document.querySelectorAll("nav a")) {
    if (link.hash === `#${name}`) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  const page = document.createElement("div");
  forget(document.querySelector("main"));
  document.querySelector("main").replaceChildren(page);
  const remember = (state) => page.isConnected && history.replaceState(null, "", `#${name}?${query(state)}`);
  VIEWS.get(name)(page, new URLSearchParams(search), remember);
}

function askForKey() {
  if (!keyForm.hidden) return;
  keyForm.hidden = false;
  keyForm.elements.key.focus();
}

keyForm.onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.setItem("key", keyForm.elements.key.value.trim());
  keyForm.reset();
  keyForm.hidden = true;
  show();
};
document.querySelector("#open-key").onclick = askForKey;
addEventListener("key-needed", askForKey);
addEventListener("hashchange", show);
show();
