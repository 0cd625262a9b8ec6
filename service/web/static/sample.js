// The form that draws a sample from a roster, or replaces those who did not come.

import { Problem } from "./api.js";
import { controlFor, controlsOf, fieldsOf, offerTicks, use } from "./controls.js";
import { onPress, part } from "./dom.js";
import { compareWithDraw, draw, restoreLastDraw } from "./draw.js";
import { onSubmit } from "./forms.js";
import { offerKeeping, otherColumns } from "./preview.js";
import { replacing } from "./replace.js";
import { fileSource } from "./source.js";
import { forget, suggest } from "./suggestions.js";

const DESIGN = ["set_size", "cycles", "counts", "ranking.order", "keep"];

const form = document.getElementById("sample-form");
const control = (name) => controlFor(form, name);
const isReplacing = () => form.elements.task.value === "replace";

const source = fileSource(form, "roster", {
  onFile: () => (part(form, "options").hidden = false),
  onPreview(preview) {
    const columns = otherColumns(preview);
    offerTicks(control("keep"), columns);
    offerKeeping(control("by"), [["", "The whole roster"], ...columns]);
    showRelevant();
    if (isReplacing() && !preview.problem) replacement.check();
  },
});

/** The request's fields, and the roster. */
function asked() {
  if (!source.file) throw new Problem("Choose the roster first.");
  return [new Map(fieldsOf(controlsOf(form))), source];
}

const attempt = onSubmit(form, () => (isReplacing() ? replacement.replace() : draw(...asked())));
const replacement = replacing(form, asked, attempt);

/** `#sample/set_size=3&cycles=20` fills in that design, and `#sample/replace` picks that task. */
export function showSample(argument) {
  if (argument) form.elements.task.value = argument === "replace" ? "replace" : "draw";
  if (argument?.includes("=")) {
    const design = new URLSearchParams(argument);
    for (const name of DESIGN) {
      forget(control(name));
      if (design.has(name)) suggest(control(name), design.getAll(name));
    }
    if (design.has("counts")) control("counts").closest("details").open = true;
    part(form, "options").hidden = false;
    history.replaceState(null, "", "#sample"); // coming back must not undo later changes
    form.dispatchEvent(new Event("input"));
  }
  showRelevant();
}

function showRelevant() {
  for (const group of form.querySelectorAll("[data-task]")) {
    use(group, group.dataset.task === form.elements.task.value);
  }
  part(form.parentElement, "draws").hidden = isReplacing();
  control("cycles").disabled = Boolean(control("counts").value.trim());
  use(control("keep"), control("keep").elements.length > 0);
  use(control("by"), control("by").options.length > 1);
  compareWithDraw(source.file);
}

for (const type of ["input", "newfile"]) form.addEventListener(type, showRelevant);
onPress(form.querySelector("[data-example]"), part(form, "problem"), () =>
  source.takeExample("roster.csv"),
);
restoreLastDraw();
