// Values that the page fills in for the user. They never replace what the user has set.

import { controlsOf, resetControl, setControl } from "./controls.js";

const chosen = new WeakSet();
const suggested = new WeakSet();

/** The user has set this control, so it is theirs until they empty it. */
export function noteChoice(control) {
  suggested.delete(control);
  if (control.matches("input:not([type])") && !control.value) chosen.delete(control);
  else chosen.add(control);
}

export const isChosen = (control) => chosen.has(control);

export function suggest(control, value) {
  if (chosen.has(control)) return;
  setControl(control, value);
  suggested.add(control);
}

/** Puts a control back as it began, unless the user has set it. */
export function withdraw(control) {
  if (suggested.delete(control)) resetControl(control);
}

export function forget(control) {
  chosen.delete(control);
  suggested.delete(control);
  resetControl(control);
}

/** Suggests each of a request's options that the form has a control for. */
export function suggestOptions(form, options) {
  for (const control of controlsOf(form)) {
    const value = control.name.split(".").reduce((within, key) => within?.[key], options);
    if (value !== undefined && value !== null) suggest(control, value);
  }
}

// In the capture phase, so that a form's own listeners find the choice noted.
document.addEventListener(
  "input",
  ({ target }) => {
    const control = target.closest("[name]:not([data-local])");
    if (control) noteChoice(control);
  },
  true,
);
