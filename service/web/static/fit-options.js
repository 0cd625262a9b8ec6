// The options that the form of a fit and the form of a refit share.

import { controlFor, textOf, use } from "./controls.js";
import { part } from "./dom.js";

export const asksForShare = (form) => textOf(controlFor(form, "preset")) === "robust";

/** A request's options as the form shows them: covariates imply the first question. */
export const withQuestion = (options) => ({
  ...options,
  preset: options.preset === "robust" || options.covariates?.length ? "robust" : "",
});

/** Shows only the options that bear on the question asked. */
export function showRelevant(form) {
  const control = (name) => controlFor(form, name);
  const [share, grouped] = [asksForShare(form), Boolean(control("by").value)];
  for (const name of ["components", "variance"]) use(control(name), !share);
  use(control("covariates"), share && control("covariates").elements.length > 0);
  const informed = !control("covariates").disabled && textOf(control("covariates")) !== "";
  use(control("curves"), informed);
  use(control("by"), control("by").options.length > 1);
  use(part(form, "groups"), grouped);
  use(control("group_sizes"), grouped && control("sets_within_groups").checked);
}
