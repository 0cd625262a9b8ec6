// Submitting a form, and showing its refusal for as long as the cause stands.

import { part, whileBusy } from "./dom.js";
import { clearProblem, focusOn, showProblem } from "./problems.js";

/** Runs `send` when the form is submitted. Gives a function that runs other work the same way. */
export function onSubmit(form, send) {
  const errors = Object.assign(part(form, "error"), { id: `${form.id}-error` });
  const button = () => form.querySelector("button.primary:enabled");

  async function attempt(work) {
    clearProblem(form, errors);
    try {
      await work();
    } catch (error) {
      if (error.name === "AbortError") return;
      const control = showProblem(form, errors, error, () => {
        form.dispatchEvent(new Event("answered"));
        attempt(work);
      });
      if (control) control.closest(".field").parentElement.append(errors);
      else button().parentElement.before(errors);
      if (control) focusOn(control);
    }
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(() => whileBusy(button(), send));
  });
  // Not on `change`, which comes as the pointer goes down on a button that would then move.
  for (const type of ["input", "newfile"]) {
    form.addEventListener(type, () => clearProblem(form, errors));
  }
  return attempt;
}
