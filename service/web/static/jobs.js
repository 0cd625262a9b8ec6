// The list of earlier jobs.

import { json, pause } from "./api.js";
import { element, onPress, part, say } from "./dom.js";
import { fieldsOf } from "./forms.js";
import { isActive, kind, state, time, title } from "./words.js";

const PAGE = 25;
const REFRESH_SECONDS = 3;

const view = document.getElementById("jobs-view");
const filters = view.querySelector("form");
const [list, more, errors] = ["list", "more", "error"].map((name) => part(view, name));
let listing = new AbortController();
let inView;
let cursor;

export function showJobs(_, signal) {
  inView = signal;
  signal.addEventListener("abort", () => listing.abort());
  list.replaceChildren();
  return reload();
}

async function reload() {
  listing.abort();
  if (inView.aborted) return;
  const { signal } = (listing = new AbortController());
  say(errors);
  try {
    let { jobs, next } = await fetchPage(null, signal);
    list.replaceChildren();
    append(jobs, next);
    while (jobs.some(isActive)) {
      await pause(REFRESH_SECONDS, signal);
      ({ jobs } = await fetchPage(null, signal));
      // Only the badges change, so that neither the rows nor the focus move.
      for (const job of jobs) document.getElementById(`state-${job.id}`)?.replaceWith(badge(job));
    }
  } catch (error) {
    if (!signal.aborted) say(errors, error.message);
  }
}

function fetchPage(after, signal) {
  const query = new URLSearchParams([...fieldsOf(filters), ["limit", PAGE]]);
  if (after) query.set("cursor", after);
  return json(`v1/jobs?${query}`, { signal });
}

function append(jobs, next) {
  const rows = jobs.map(row);
  list.append(...rows);
  cursor = next;
  more.hidden = !next;
  const none = fieldsOf(filters).length ? "No job matches." : "There are no jobs yet.";
  part(view, "empty").textContent = list.children.length ? "" : none;
  return rows;
}

function row(job) {
  const name = element("a", { href: `#job/${job.id}`, dir: "auto" }, title(job));
  const about = element("small", {}, `${kind(job)} · ${time(job.created_at)}`);
  return element("li", {}, element("div", {}, name, about), badge(job));
}

function badge(job) {
  const [words, tone] = state(job);
  return element("span", { id: `state-${job.id}`, className: `badge ${tone}` }, words);
}

filters.addEventListener("change", reload);
filters.addEventListener("submit", (event) => event.preventDefault());
onPress(more, errors, async () => {
  const { jobs, next } = await fetchPage(cursor, listing.signal);
  append(jobs, next)[0]?.querySelector("a").focus();
});
