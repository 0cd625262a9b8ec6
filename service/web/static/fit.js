// The form that fits a file.

import { json, posting } from "./api.js";
import { part, say } from "./dom.js";
import { fieldsOf, onSubmit, setControl } from "./forms.js";
import { openNewJob } from "./job.js";
import { fileSource } from "./source.js";

const EXAMPLE = {
  label: "Femoral neck density (simulated example)",
  thresholds: [0.558],
  mcmc: { seed: 7 },
};

const view = document.getElementById("fit-view");
const form = view.querySelector("form");
let filledByFile = false;
let suggestedTitle = "";

const source = fileSource(form, "fit", {
  async onFile(file, name, isExample) {
    const given = isExample ? EXAMPLE : await optionsInside(file);
    // What the user set is kept for the next file; what another file set is not.
    if (given || filledByFile) form.reset();
    filledByFile = Boolean(given);
    if (given) fill(given);
    suggestTitle(name.replace(/\.\w+$/, ""));
    say(part(form, "error"));
    part(form, "options").hidden = false;
    part(view, "steps").hidden = true;
  },
});

/** A JSON request's own options, which the form's would otherwise override unseen. */
async function optionsInside(file) {
  if (!(await file.slice(0, 200).text()).trimStart().startsWith("{")) return null;
  try {
    const { data, ...options } = JSON.parse(await file.text());
    return data ? options : null;
  } catch {
    return null; // the server says what is wrong with it
  }
}

/** So that the job can be told from others later. A title that the user typed stays. */
function suggestTitle(title) {
  const { label } = form.elements;
  if (!label.value || label.value === suggestedTitle) label.value = suggestedTitle = title;
}

function fill(options) {
  for (const control of form.querySelectorAll("[name]")) {
    const value = control.name.split(".").reduce((within, key) => within?.[key], options);
    if (value !== undefined && value !== null) setControl(control, value);
  }
}

onSubmit(form, async () => openNewJob(await json("v1/fits", posting(fieldsOf(form), source.file))));
