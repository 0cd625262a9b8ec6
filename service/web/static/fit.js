// The form that fits a file.

import { posting } from "./api.js";
import { fileChooser } from "./chooser.js";
import {
  controlFor,
  controlsOf,
  fieldsOf,
  offerSizes,
  offerTicks,
  setControl,
} from "./controls.js";
import { onPress, part } from "./dom.js";
import { EXAMPLES } from "./examples.js";
import { asksForShare, showRelevant, withQuestion } from "./fit-options.js";
import { onSubmit } from "./forms.js";
import { offerAsked, offerChoices, offerKeeping, otherColumns } from "./preview.js";
import { fileSource } from "./source.js";
import { submitJob } from "./submitting.js";
import { forget, suggest, suggestOptions, withdraw } from "./suggestions.js";

const form = document.getElementById("fit-form");
const control = (name) => controlFor(form, name);
let inFile = {}; // a JSON request's own options

const roster = fileChooser(part(form, "roster"), (example) => {
  if (!roster.file) ["roster_sheet", "columns.roster_id"].map(control).forEach(forget);
  if (!example) source.read();
});
const rosterFile = () => (roster.file ? { roster: roster.file } : {});

const source = fileSource(form, "fit", {
  async onFile(example) {
    inFile = (!example && (await optionsInside(source.file))) || {};
    controlsOf(form).forEach(withdraw);
    // An example's roster goes with its data, and with no other.
    if (example?.roster) await roster.takeExample(example.roster);
    else if (example || roster.isExample) roster.clear();
    suggest(control("label"), source.name.replace(/\.\w+$/, ""));
    if (example) suggestOptions(form, example.options);
    else if (Object.keys(inFile).length) suggestOptions(form, withQuestion(inFile));
    part(form, "options").hidden = false;
    part(form.parentElement, "steps").hidden = true;
    showRelevant(form);
  },
  onPreview(preview) {
    const [columns, groups] = [otherColumns(preview), Object.keys(preview.groups)];
    offerAsked(form, "roster_sheet", preview.problem);
    offerChoices(form, "columns.roster_id", preview.roster_headers);
    offerTicks(control("covariates"), columns);
    offerKeeping(control("by"), [["", "No groups"], ...columns]);
    if (groups.length) {
      offerKeeping(control("reference_group"), [
        ["", "The first by name"],
        ...groups.map((name) => [name, name]),
      ]);
      offerSizes(control("group_sizes"), groups);
    }
    for (const name of ["outcome", "unit"]) control(name).placeholder = preview[name] ?? "None";
    showRelevant(form);
  },
  otherFiles: rosterFile,
});

/** The form shows these, since its own options would otherwise override them unseen. */
async function optionsInside(file) {
  if (!(await file.slice(0, 200).text()).trimStart().startsWith("{")) return null;
  try {
    const { data, roster: _, ...options } = JSON.parse(await file.text());
    return data ? options : null;
  } catch {
    return null; // the server says what is wrong with it
  }
}

/** A control that the user has emptied sends nothing, which would leave the file's option in force. */
function overruled(fields) {
  const emptied = { preset: null, by: null, covariates: [], thresholds: [] };
  const isLeft = (name) => inFile[name] && inFile[name] !== "paper" && !fields.has(name);
  return Object.fromEntries(Object.entries(emptied).filter(([name]) => isLeft(name)));
}

for (const button of form.querySelectorAll("[data-example]")) {
  onPress(button, part(form, "problem"), () => {
    const example = EXAMPLES[button.dataset.example || (asksForShare(form) ? "share" : "groups")];
    setControl(control("preset"), example.options.preset);
    return source.takeExample(example.file, example);
  });
}

// In the capture phase, so that the file is read again with only the options that apply.
form.addEventListener("change", () => showRelevant(form), true);
showRelevant(form);

onSubmit(form, () => {
  const fields = new Map(fieldsOf(controlsOf(form)));
  fields.set("settings", JSON.stringify(overruled(fields)));
  return submitJob("v1/fits", posting(fields, { data: source.file, ...rosterFile() }));
});
