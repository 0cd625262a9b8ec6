// Asking a finished fit about a new threshold, a value or a person. No job is made.

import { Problem, jobPath, json } from "./api.js";
import { controlFor, numbersIn } from "./controls.js";
import { element, part, table } from "./dom.js";
import { onSubmit } from "./forms.js";
import { percent } from "./words.js";

const form = document.getElementById("ask-form");
const [person, answer] = ["person", "answer"].map((name) => part(form, name));
const values = controlFor(form, "value");
let job;

export function offerQuestions(found) {
  form.parentElement.hidden = !(found.result && found.links.predict);
  if (form.parentElement.hidden || found.id === job?.id) return;
  job = found;
  const { covariates, data, settings } = job.result;
  values.value = covariates ? settings.thresholds.join(" ") : "";
  values.placeholder = data.unit ? `In ${data.unit}` : "";
  const names = new Set(covariates?.map(({ name }) => name));
  person.querySelector(".fields").replaceChildren(...[...names].map(covariateField));
  person.hidden = !names.size;
  answer.replaceChildren();
  form.dispatchEvent(new Event("newfile"));
}

function covariateField(name, at) {
  const terms = job.result.covariates.filter((each) => each.name === name && each.reference);
  const levels = [...new Set(terms.flatMap(({ reference, level }) => [reference, level]))].sort();
  const input = levels.length
    ? element(
        "select",
        {},
        new Option("Not known", ""),
        ...levels.map((level) => new Option(level)),
      )
    : element("input", { placeholder: "Not known" });
  Object.assign(input, { id: `ask-covariate-${at}`, name: `covariates.${name}` });
  return element(
    "div",
    { className: "field" },
    element("label", { htmlFor: input.id, dir: "auto" }, name),
    input,
  );
}

function numbersOf(control) {
  const numbers = numbersIn(control, control.value).map(Number);
  if (numbers.every(Number.isFinite)) return numbers;
  throw new Problem("Write plain numbers, with no unit.", { location: control.name });
}

/** The person's covariates as columns of one entry, or nothing if none is filled in. */
function covariatesAsked() {
  const controls = [...person.elements];
  if (!controls.some((control) => control.value.trim())) return undefined;
  const entry = (control) => {
    const given = control.options ? [control.value].filter(Boolean) : numbersOf(control);
    if (given.length > 1) throw new Problem("Give one number.", { location: control.name });
    return [control.labels[0].textContent, [given[0] ?? null]];
  };
  return Object.fromEntries(controls.map(entry));
}

const share = ({ mean, lower, upper }) =>
  element(
    "span",
    {},
    element("b", {}, percent(mean)),
    " ",
    element("small", {}, `${percent(lower)} to ${percent(upper)}`),
  );

const rest = ({ mean, lower, upper }) => ({ mean: 1 - mean, lower: 1 - upper, upper: 1 - lower });

function show(predictions) {
  const { settings, components, covariates } = job.result;
  const hasGroups =
    settings.preset !== "robust" && !covariates && components > 1 && predictions[0].membership;
  const rows = predictions.flatMap(({ value, cdf, risk }) =>
    [["The population", cdf], ...(risk ? [["This person’s chance", risk[0]]] : [])].map(
      ([whose, below]) => [`${whose}, at ${value}`, share(below), share(rest(below))],
    ),
  );
  const belongs = ({ value, membership }) =>
    element(
      "p",
      {},
      `A value of ${value} belongs to ${membership.map((chance, at) => `component ${at + 1} with chance ${percent(chance)}`).join(", ")}.`,
    );
  const note = [
    `The ranges are ${percent(settings.credible_level).replace(".0", "")} intervals.`,
    predictions[0].risk ? "A person’s chance is an estimate for planning, not a diagnosis." : "",
    predictions[0].risk?.[0].extrapolated
      ? "This person is far from those on the roster, so check the entries before you trust it."
      : "",
    job.warning_codes.length ? "The report’s warnings apply to these figures too." : "",
  ];
  answer.replaceChildren(
    table(["Asked", "At or below", "Above"], rows),
    ...(hasGroups ? predictions.map(belongs) : []),
    element("p", { className: "note" }, note.join(" ")),
  );
}

form.addEventListener("input", () => answer.replaceChildren()); // it was for other figures

onSubmit(form, async () => {
  const [asked, value] = [job, numbersOf(values)];
  if (!value.length) throw new Problem("Type a threshold or a value.", { location: values.name });
  const body = JSON.stringify({ value, covariates: covariatesAsked() });
  const predictions = await json(`${jobPath(job.id)}/predict`, { method: "POST", body });
  if (asked === job) show(predictions);
});
