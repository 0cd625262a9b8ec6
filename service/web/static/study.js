// The form that plans a study.

import { Problem, json, posting } from "./api.js";
import { offer, part, say } from "./dom.js";
import { fieldsOf, onSubmit, setControl } from "./forms.js";
import { openNewJob } from "./job.js";
import { fileSource } from "./source.js";
import { time, title } from "./words.js";

const form = document.querySelector("#study-view form");
const { origin, correlation, ranker_order: rankerOrder } = form.elements;
const pilot = form.elements["population.job"];
const estimand = form.elements["target.estimand"];
const usualEstimands = [...estimand.options].map(({ value, text }) => [value, text]);
let fileHasRanker = false;

const source = fileSource(form, "population", {
  onPreview({ columns }) {
    fileHasRanker = "ranker" in columns;
    showRelevant();
  },
});

/** `#study/ID` starts from that fit. */
export async function showStudy(pilotId) {
  if (pilotId) origin.value = "pilot";
  showRelevant();
  if (origin.value === "pilot") await offerPilots();
  if (pilotId) setControl(pilot, pilotId);
}

function showRelevant() {
  const use = (group, wanted) => (group.hidden = group.disabled = !wanted);
  for (const group of form.querySelectorAll("[data-origin]")) {
    use(group, group.dataset.origin === origin.value);
  }
  use(part(form, "grid"), origin.value !== "scenario");
  use(part(form, "target"), estimand.value);
  const realRanker = origin.value === "units" && fileHasRanker;
  correlation.disabled = correlation.closest(".field").hidden = realRanker;
  rankerOrder.disabled = part(form, "ranker-order").hidden = !realRanker;
}

async function offerPilots() {
  try {
    const { jobs } = await json("v1/jobs?kind=fit&status=succeeded&limit=100");
    const fits = jobs.map((job) => [job.id, `${title(job)}, ${time(job.created_at)}`]);
    offer(pilot, fits.length ? fits : [["", "No fit has finished yet"]]);
  } catch (error) {
    pilot.closest("fieldset").append(part(form, "error"));
    say(part(form, "error"), error.message);
  }
}

function offerEstimands(thresholds) {
  const numbers = thresholds.split(/[\s;,]+/).filter(Boolean).map(Number).filter(Number.isFinite);
  const shares = numbers.map((at) => [`below[${at}]`, `The share at or below ${at}`]);
  offer(estimand, [...usualEstimands, ...shares]);
}

form.addEventListener("change", ({ target }) => {
  if (target.name === "fit.thresholds") offerEstimands(target.value);
  if (target.name === "origin" && target.value === "pilot") offerPilots();
  showRelevant();
});

onSubmit(form, async () => {
  const fields = fieldsOf(form);
  let job;
  if (origin.value === "units") {
    if (!source.file) throw new Problem("Choose the file of units first, under Population.");
    job = await json("v1/studies", posting(fields, source.file));
  } else {
    // With no file there is no form to send, so the options go beside an empty request.
    job = await json(`v1/studies?${new URLSearchParams(fields)}`, { method: "POST", body: "{}" });
  }
  openNewJob(job);
});
