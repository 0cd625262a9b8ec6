// Shows the view that the address names: #fit, #study, #sample, #jobs or #job/ID.

import "./fit.js";
import { showJob } from "./job.js";
import { showJobs } from "./jobs.js";
import { onNewKey } from "./key.js";
import { watchReadiness } from "./readiness.js";
import "./sample.js";
import { showStudy } from "./study.js";

const VIEWS = new Map([
  ["fit", null],
  ["study", showStudy],
  ["sample", null],
  ["jobs", showJobs],
  ["job", showJob],
]);

let visit = new AbortController();

function show() {
  const [asked, argument] = location.hash.slice(1).split("/");
  const name = VIEWS.has(asked) ? asked : "fit";
  visit.abort();
  visit = new AbortController();
  for (const view of document.querySelectorAll("main > section")) {
    view.hidden = view.id !== `${name}-view`;
  }
  for (const link of document.querySelectorAll("nav a")) {
    link.setAttribute("aria-current", link.hash === `#${name === "job" ? "jobs" : name}`);
  }
  VIEWS.get(name)?.(argument, visit.signal);
  const heading = document.querySelector(`#${name}-view h1`);
  document.title = `${heading.textContent} · rankmix`;
  return heading;
}

addEventListener("hashchange", () => {
  show().focus({ preventScroll: true });
  scrollTo(0, 0);
});

onNewKey(show);
show();
watchReadiness();
