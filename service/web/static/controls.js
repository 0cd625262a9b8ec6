// Reading and setting a form's controls, each of which is named after one of the API's options.

import { Problem } from "./api.js";
import { element } from "./dom.js";

export const NO_COLUMN = " "; // to the server, blank is "none"; an empty field is not sent at all

const inputs = (control) => [...control.querySelectorAll("input")];
const asJson = (entries) => (Object.keys(entries).length ? JSON.stringify(entries) : "");

/** How each kind of control gives its text and takes a value. `data-holds` names the kind. */
const KINDS = {
  text: {
    read: (control) =>
      control.matches("select, [type=hidden]") ? control.value : control.value.trim(),
    write(control, value) {
      const text = [value].flat().join(" ");
      if (control.options && ![...control.options].some((option) => option.value === text)) {
        control.add(new Option(text, text));
      }
      control.value = text;
    },
  },
  number: { read: (control) => numbersIn(control, control.value).join(",") },
  numbers: { read: (control) => numbersIn(control, control.value).join(",") },
  counts: {
    read: (control) =>
      control.value
        .split(/[\s;,]+/)
        .filter(Boolean)
        .join(","),
  },
  designs: {
    read(control) {
      const designs = control.value.split(";").filter((design) => design.trim());
      const rows = designs.map((design) => design.split(/[\s,]+/).filter(Boolean));
      return asJson(rows.map((row) => row.map((word) => (/^\d+$/.test(word) ? +word : word))));
    },
    write: (control, rows) => (control.value = [...rows].map((row) => row.join(" ")).join("; ")),
  },
  // An id may hold a comma.
  lines: {
    read: (control) =>
      asJson(
        control.value
          .split("\n")
          .map((id) => id.trim())
          .filter(Boolean),
      ),
  },
  flag: {
    read: (control) => (control.checked ? "true" : ""),
    write: (control, value) => (control.checked = String(value) === "true"),
  },
  choice: {
    read: (control) => inputs(control).find((radio) => radio.checked).value,
    write(control, value) {
      const radios = inputs(control);
      (radios.find((radio) => radio.value === value) ?? radios.at(-1)).checked = true;
    },
  },
  names: {
    read: (control) => asJson(ticked(control)),
    write(control, names) {
      const wanted = [names].flat().filter(Boolean);
      offerTicks(
        control,
        inputs(control).map((box) => [box.value, box.labels[0].textContent]),
        wanted,
      );
    },
  },
  sizes: {
    read(control) {
      const filled = inputs(control).filter((input) => input.value.trim());
      const size = (text) => (Number.isFinite(+text) ? +text : text);
      return asJson(
        Object.fromEntries(filled.map(({ dataset, value }) => [dataset.group, size(value)])),
      );
    },
    write: (control, sizes) => offerSizes(control, Object.keys(sizes), sizes),
  },
};

const kindOf = (control) => ({ ...KINDS.text, ...KINDS[control.dataset.holds] });

export const textOf = (control) => kindOf(control).read(control);

export const setControl = (control, value) => kindOf(control).write(control, value);

export const controlsOf = (root) => [...root.querySelectorAll("[name]:not([data-local])")];

/** Two parts of a form may each have a control of one name. */
export const inUseFirst = (form) =>
  controlsOf(form).sort((one, other) => one.matches(":disabled") - other.matches(":disabled"));

/** The filled-in controls that are in use, as [name, text]. */
export const fieldsOf = (controls) =>
  controls
    .filter((control) => control.matches(":enabled"))
    .map((control) => [control.name, textOf(control)])
    .filter(([, text]) => text !== "");

export function resetControl(control) {
  if (control.type === "hidden") return control.parentElement.remove();
  const initial = control.matches("fieldset, select")
    ? (control.querySelector("[checked], [selected]")?.value ?? control.options?.[0]?.value)
    : control.getAttribute("value");
  setControl(control, initial ?? "");
}

/** The control for an option, such as `thresholds` for `thresholds[1]`. */
export function controlFor(form, location = "") {
  const option = location.replace(/(\[\d+\]|\.\d+)+$/, "");
  const isWithin = (control) =>
    control.dataset.holds === "sizes" && option.startsWith(`${control.name}.`);
  return inUseFirst(form).find((control) => control.name === option || isWithin(control));
}

export const labelOf = (control) =>
  (control.labels?.[0] ?? control.querySelector("legend"))?.textContent.trim();

/** What the page calls one of a control's values, if it offers that value. */
export function labelOfValue(control, value) {
  const found = [...control.querySelectorAll("option, [type=radio]")].find(
    (each) => each.value === value,
  );
  return found && (found.text ?? found.labels[0].querySelector("b, span").textContent);
}

/** Shows a control or a group of them, or hides it and keeps it from being sent. */
export function use(control, wanted) {
  control.disabled = !wanted;
  (control.closest(".field") ?? control).hidden = !wanted;
}

export function numbersIn(control, text) {
  // Sent as it is, 0,558 would be read as the two numbers 0 and 558.
  const words = text.replaceAll("−", "-").split(/[\s;]+/);
  if (words.some(hasDecimalComma)) {
    const message = "Write decimals with a point, as in 0.5, and put spaces between numbers.";
    throw new Problem(message, { location: control.name });
  }
  return words.flatMap((word) => word.split(",")).filter(Boolean);
}

const hasDecimalComma = (word) =>
  /\d,\d/.test(word) && !word.split(",").every((piece) => piece === "" || piece.includes("."));

export const ticked = (control) =>
  inputs(control)
    .filter((box) => box.checked)
    .map((box) => box.value);

/** Offers [value, text] as tick boxes. What is ticked stays, and a box that stays keeps the focus. */
export function offerTicks(control, offered, chosen = ticked(control)) {
  const texts = new Map([
    ...offered,
    ...chosen
      .filter((name) => !offered.some(([value]) => value === name))
      .map((name) => [name, name]),
  ]);
  const boxes = new Map(inputs(control).map((box) => [box.value, box]));
  for (const [value, box] of boxes) if (!texts.has(value)) box.parentElement.remove();
  for (const [value, text] of texts) {
    const box = boxes.get(value) ?? element("input", { type: "checkbox", value });
    box.checked = chosen.includes(value);
    if (box.parentElement) box.nextSibling.textContent = text;
    else
      control.querySelector(".choices").append(element("label", {}, box, element("bdi", {}, text)));
  }
}

/** Offers a box for each group's size. */
export function offerSizes(control, groups, sizes) {
  const typed = new Map(inputs(control).map((input) => [input.dataset.group, input.value]));
  if (!sizes && String([...typed.keys()]) === String(groups)) return;
  const boxes = groups.map((group) => {
    const input = element("input", {
      inputMode: "numeric",
      value: sizes?.[group] ?? typed.get(group) ?? "",
    });
    input.dataset.group = group;
    return element("label", {}, element("bdi", {}, group), input);
  });
  control.querySelector(".choices").replaceChildren(...boxes);
}
