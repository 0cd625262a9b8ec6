// Showing what the server refused, beside the control at fault and with a button for each answer.

import { NO_COLUMN, controlFor, setControl } from "./controls.js";
import { element, say } from "./dom.js";
import { inPageWords } from "./messages.js";
import { noteChoice } from "./suggestions.js";

const MOST_BUTTONS = 12;

/** Returns the control at fault, if it is on show. `onAnswer` hears when a button has set options. */
export function showProblem(
  form,
  target,
  { message, location, more = [], answers = [] },
  onAnswer,
) {
  say(target, inPageWords(form, message));
  if (more.length) {
    target.append(
      element("ul", {}, ...more.map((each) => element("li", {}, inPageWords(form, each)))),
    );
  }
  const control = controlFor(form, location);
  // One column's name would replace all that are ticked.
  if (answers.length && answers.length <= MOST_BUTTONS && control?.dataset.holds !== "names") {
    const buttons = answers.map((answer) => {
      const onclick = () => {
        take(form, target, answer);
        onAnswer();
      };
      return element("button", { type: "button", onclick }, inPageWords(form, answer.label));
    });
    target.append(element("div", { className: "actions" }, ...buttons));
  }
  if (!control?.matches(":enabled") || !control.closest(".field:not([hidden])")) return null;
  control.setAttribute("aria-invalid", "true");
  control.setAttribute("aria-errormessage", target.id);
  control.closest("details")?.setAttribute("open", "");
  return control;
}

export function clearProblem(form, target) {
  say(target);
  for (const control of form.querySelectorAll(`[aria-errormessage="${target.id}"]`)) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-errormessage");
  }
}

export function focusOn(control) {
  const inner = control.matches("fieldset") && control.querySelector("input");
  (inner || control).focus();
}

function take(form, target, { label, options }) {
  const isOfFile = target.dataset.part === "problem";
  const lists = form.querySelectorAll(`[data-part=answers]${isOfFile ? "" : ":enabled"}`);
  const list = [...lists].at(isOfFile ? 0 : -1);
  let last;
  for (const [name, text] of Object.entries(options)) {
    last = controlFor(form, name);
    if (last?.type === "hidden") last.parentElement.remove();
    if (!last?.isConnected || last.matches(":disabled"))
      last = rememberAnswer(form, list, name, label);
    setControl(last, text || (name.startsWith("columns.") ? NO_COLUMN : ""));
    noteChoice(last);
    if (isOfFile) last.dataset.reading = ""; // or the file's next reading would ask again
    last.closest(".field")?.removeAttribute("hidden");
    last.closest("details")?.setAttribute("open", "");
  }
  focusOn(last.type === "hidden" ? last.parentElement.querySelector("button") : last);
}

/** An option that has no control of its own is listed with its answer, so that it can be undone. */
function rememberAnswer(form, list, name, label) {
  const input = element("input", { type: "hidden", name });
  const undo = element("button", { type: "button", className: "quiet" }, "Undo");
  const entry = element("p", {}, input, element("bdi", {}, inPageWords(form, label)), undo);
  undo.addEventListener("click", () => {
    entry.remove();
    list.dispatchEvent(new Event("change", { bubbles: true }));
    list.focus();
  });
  list.append(entry);
  return input;
}
