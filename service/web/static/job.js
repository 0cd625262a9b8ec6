// One job: its progress, and then its report and downloads.

import { json, pause, request } from "./api.js";
import { element, onPress, part, save, say } from "./dom.js";
import { isActive, kind, time, title } from "./words.js";

const RETRY_SECONDS = 2;

const view = document.getElementById("job-view");
const errors = part(view, "error");
const lastSubmitted = new Map(); // by kind: the job whose options its form still holds
let shown;

const pathOf = (id) => `v1/jobs/${encodeURIComponent(id)}`;

export function openNewJob(job) {
  lastSubmitted.set(job.kind, job.id);
  location.hash = `#job/${job.id}`;
}

/** Follows the job until it ends, or until `signal` says that the user has gone elsewhere. */
export async function showJob(id, signal) {
  clear();
  try {
    describe(await json(pathOf(id), { signal }));
    while (isActive(shown)) await awaitNews(id, signal);
    if (shown.status !== "succeeded") return;
    showReport(await (await request(`${pathOf(id)}/report`, { signal })).text());
  } catch (error) {
    if (signal.aborted) return;
    part(view, "running").hidden = true;
    say(errors, error.message);
  }
}

async function awaitNews(id, signal) {
  try {
    describe(await json(`${pathOf(id)}?wait=1`, { signal }));
  } catch (error) {
    if (signal.aborted || (error.status >= 400 && error.status < 500)) throw error;
    part(view, "stage").textContent = "The server is not answering. Trying again…";
    await pause(RETRY_SECONDS, signal);
  }
}

function clear() {
  view.querySelector("h1").textContent = "Job";
  for (const name of ["about", "report"]) part(view, name).replaceChildren();
  for (const name of ["running", "error", "ended", "downloads"]) part(view, name).hidden = true;
}

function describe(job) {
  shown = job;
  const succeeded = job.status === "succeeded";
  view.querySelector("h1").textContent = title(job);
  part(view, "about").textContent = `${kind(job)} submitted ${time(job.created_at)} · ${job.id}`;
  part(view, "running").hidden = !isActive(job);
  part(view, "ended").hidden = isActive(job);
  part(view, "downloads").hidden = !succeeded;
  for (const control of view.querySelectorAll("[data-link]")) {
    control.hidden = !(succeeded && control.dataset.link in job.links);
  }
  part(view, "pilot").href = `#study/${job.id}`;
  part(view, "again").href = `#${job.kind}`;
  part(view, "again").hidden = lastSubmitted.get(job.kind) !== job.id;
  if (isActive(job)) showProgress(job);
  if (job.status === "failed") say(errors, `This job failed. ${job.error.message}`);
  if (job.status === "cancelled") say(errors, "This job was cancelled.");
}

function showProgress({ status, progress }) {
  const [bar, stage] = [view.querySelector("progress"), part(view, "stage")];
  const percent = Math.floor(100 * progress);
  const words = status === "queued" ? "Waiting for a worker…" : `Running: ${percent}% done`;
  if (stage.textContent !== words) stage.textContent = words; // a screen reader repeats each change
  if (status === "queued") bar.removeAttribute("value");
  else bar.value = progress;
}

/** The report is fetched rather than linked to, since a link cannot carry the key. */
function showReport(html) {
  const frame = element("iframe", { title: "Report" });
  frame.setAttribute("sandbox", "allow-same-origin allow-modals"); // no script; modals, to print
  frame.srcdoc = html;
  frame.addEventListener("load", () => {
    const { body } = frame.contentDocument;
    body.classList.add("framed");
    const fit = () => (frame.height = Math.ceil(body.getBoundingClientRect().height));
    new ResizeObserver(() => requestAnimationFrame(fit)).observe(body);
    fit();
  });
  part(view, "report").replaceChildren(frame);
}

for (const button of view.querySelectorAll("[data-file]")) {
  onPress(button, errors, async () => {
    const { link, format, file } = button.dataset;
    const { id } = shown;
    const response = await request(`${pathOf(id)}/${link}${format ? `?format=${format}` : ""}`);
    save(await response.blob(), file.replace(".", `-${id.slice(-8)}.`));
  });
}

onPress(part(view, "print"), errors, () => view.querySelector("iframe")?.contentWindow.print());

onPress(part(view, "cancel"), errors, () =>
  request(`${pathOf(shown.id)}/cancel`, { method: "POST" }),
);

onPress(part(view, "delete"), errors, async () => {
  if (!confirm("Erase this job, with its data and results? This cannot be undone.")) return;
  await request(pathOf(shown.id), { method: "DELETE" });
  location.replace("#jobs");
});
