// From controls to the API's options, and from its complaints back to the controls.

import { Problem } from "./api.js";
import { part, say, whileBusy } from "./dom.js";

/** The filled-in controls under `root`, as [name, text]. */
export function fieldsOf(root) {
  return [...root.querySelectorAll("[name]:enabled:not([data-local])")]
    .map((control) => [control.name, textOf(control)])
    .filter(([, text]) => text !== "");
}

function textOf(control) {
  if (control.tagName === "SELECT") return control.value;
  const text = control.value.trim();
  const { holds } = control.dataset;
  if (!["counts", "number", "numbers"].includes(holds)) return text;
  // Sent as it is, 0,558 would be read as the two numbers 0 and 558.
  const words = text.replaceAll("−", "-").split(/[\s;]+/);
  if (holds !== "counts" && words.some(hasDecimalComma)) {
    const message = "Write decimals with a point, as in 0.5, and put spaces between numbers.";
    throw new Problem(message, { location: control.name });
  }
  return words.flatMap((word) => word.split(",")).filter(Boolean).join(",");
}

const hasDecimalComma = (word) =>
  /\d,\d/.test(word) && !word.split(",").every((piece) => piece === "" || piece.includes("."));

/** The control for an option, such as `thresholds` for `thresholds[1]`. */
export function controlFor(form, location = "") {
  return form.elements.namedItem(location.replace(/(\[\d+\]|\.\d+)+$/, ""));
}

/** The server's message, with each option that the form has called by its label. */
export function inFormsWords(form, message = "") {
  return message.replace(/`([^`]+)`/g, (code, name) => {
    const label = controlFor(form, name)?.labels?.[0];
    return label ? `“${label.textContent}”` : code;
  });
}

export function markInvalid(control) {
  control.setAttribute("aria-invalid", "true");
  control.closest("details")?.setAttribute("open", "");
}

export function clearInvalid(root) {
  for (const control of root.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-errormessage");
  }
}

/** Sets a control, adding the value to a select that lacks it. */
export function setControl(control, value) {
  const text = [value].flat().join(" ");
  if (control.options && ![...control.options].some((option) => option.value === text)) {
    control.add(new Option(text, text));
  }
  control.value = text;
}

/** Runs `send` when the form is submitted, and shows a refusal beside the control at fault. */
export function onSubmit(form, send) {
  const errors = Object.assign(part(form, "error"), { id: `${form.parentElement.id}-error` });
  const button = form.querySelector("button.primary");
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    say(errors);
    clearInvalid(form);
    try {
      await whileBusy(button, send);
    } catch (error) {
      const control = controlFor(form, error.location);
      const field = control?.matches?.(":enabled") && control.closest(".field:not([hidden])");
      (field ? field.parentElement : button.parentElement).insertAdjacentElement(
        field ? "beforeend" : "beforebegin",
        errors,
      );
      say(errors, inFormsWords(form, error.message));
      if (!field) return;
      markInvalid(control);
      control.setAttribute("aria-errormessage", errors.id);
      control.focus();
    }
  });
}
