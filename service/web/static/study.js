// The form that plans a study.

import { Problem, jobPath, json, posting } from "./api.js";
import {
  controlFor,
  controlsOf,
  fieldsOf,
  offerTicks,
  setControl,
  textOf,
  use,
} from "./controls.js";
import { part, say } from "./dom.js";
import { estimandChooser } from "./estimands.js";
import { onSubmit } from "./forms.js";
import { offerKeeping, otherColumns } from "./preview.js";
import { fileSource } from "./source.js";
import { submitJob } from "./submitting.js";
import { forget, suggest, suggestOptions, withdraw } from "./suggestions.js";
import { about, title } from "./words.js";

const form = document.getElementById("study-form");
const control = (name) => controlFor(form, name);
const { origin } = form.elements;
const followThresholds = estimandChooser(control("target.estimand"), control("fit.thresholds"));
let fileHasRanker = false;
let lastJob; // the study whose options and file the form still holds

const source = fileSource(form, "population", {
  onPreview(preview) {
    const columns = otherColumns(preview);
    fileHasRanker = "ranker" in preview.columns;
    offerTicks(control("covariates"), columns);
    offerKeeping(control("fit.by"), [["", "No groups"], ...columns]);
    showRelevant();
  },
});

const attempt = onSubmit(form, async () => {
  const fields = fieldsOf(controlsOf(form));
  if (origin.value === "units" && !source.file) {
    throw new Problem("Choose the file of units first, under Population.");
  }
  // With no file there is no form to send, so the options go beside an empty request.
  const job = await (origin.value === "units"
    ? submitJob("v1/studies", posting(fields, { population: source.file }))
    : submitJob(`v1/studies?${new URLSearchParams(fields)}`, { method: "POST", body: "{}" }));
  lastJob = job.id;
});

/** `#study/ID` starts from that job: a fit as the pilot, or a study's own options. */
export async function showStudy(id, signal) {
  showRelevant();
  if (id) history.replaceState(null, "", "#study"); // coming back must not undo later changes
  if (id && id === lastJob) return;
  form.inert = Boolean(id);
  await attempt(async () => {
    const job = id && (await json(jobPath(id), { signal }));
    if (job?.kind === "study") restore(await json(`${jobPath(id)}/options`, { signal }));
    else if (job) startFromPilot(job);
    showRelevant();
    if (origin.value === "pilot") await offerPilots();
  });
  form.inert = false;
}

function startFromPilot(job) {
  origin.value = "pilot";
  followOrigin();
  setControl(control("population.job"), job.id);
  suggest(control("fit.thresholds"), job.result?.settings.thresholds ?? []);
  followThresholds();
  lastJob = null;
}

function restore(options) {
  const { population, scenario, counts } = options;
  origin.value = scenario
    ? "scenario"
    : population?.job
      ? "pilot"
      : population
        ? "mixture"
        : "units";
  source.clear();
  for (const name of ["verdict", "carried"]) part(form, name).textContent = "";
  for (const name of ["reading", "problem"]) part(form, name).hidden = true;
  controlsOf(form).forEach(forget);
  suggestOptions(form, { fit: { thresholds: options.fit.thresholds } });
  followThresholds();
  suggestOptions(form, { ...options, sample_size: options.sample_size ?? (counts && "") });
  fileHasRanker = origin.value === "units" && !options.correlation;
  const again =
    origin.value === "units" ? " Choose its file of units, and its columns, again." : "";
  say(
    part(form, "restored"),
    `The form has that study’s options, apart from any that it has no field for.${again}`,
  );
}

/** A pilot has a ranker and a model of its own, and real units are seldom a neat mixture. */
function followOrigin() {
  const [correlation, preset] = [control("correlation"), control("fit.preset")];
  [correlation, preset].forEach(withdraw);
  if (origin.value === "pilot") suggest(correlation, "");
  if (origin.value === "units") suggest(preset, "robust");
}

function showRelevant() {
  for (const group of form.querySelectorAll("[data-origin]")) {
    use(group, group.dataset.origin.split(" ").includes(origin.value));
  }
  const realRanker = origin.value === "units" && fileHasRanker;
  use(control("correlation"), !realRanker);
  use(control("ranker_order"), realRanker);
  use(control("covariates"), control("covariates").elements.length > 0);
  use(control("fit.by"), control("fit.by").options.length > 1);
  use(control("roster_size"), textOf(control("covariates")) !== "");
  use(control("target.width"), control("target.estimand").value);
  control("correlation").placeholder = origin.value === "pilot" ? "The pilot’s own" : "";
}

async function offerPilots() {
  const { jobs } = await json("v1/jobs?kind=fit&status=succeeded&limit=100");
  const fits = jobs.map((job) => [job.id, `${title(job)} · ${about(job)}`]);
  offerKeeping(control("population.job"), fits.length ? fits : [["", "No fit has finished yet"]]);
}

for (const type of ["input", "newfile"]) form.addEventListener(type, () => (lastJob = null));
form.addEventListener("change", ({ target }) => {
  if (target.name === "origin") followOrigin();
  if (target.name === "origin" && target.value === "pilot") attempt(offerPilots);
  showRelevant();
});
