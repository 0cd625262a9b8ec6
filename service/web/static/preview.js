// Showing how a file was read.

import { element, offer, part, say, table } from "./dom.js";
import { clearInvalid, controlFor, inFormsWords, markInvalid, setControl } from "./forms.js";
import { counted, listed, number } from "./words.js";

const NO_COLUMN = " "; // to the server, blank is "none"; an empty field is not sent at all
const FILE_CHOICES = ["sheet", "code", "unit"];
const MOST_COLUMNS = 60;
const MOST_BUTTONS = 12;
const MOST_SKIPPED = 5;

export function resetReading(root) {
  for (const control of root.querySelectorAll("[name]")) control.value = "";
  for (const name of FILE_CHOICES) offerChoices(root, name, []);
  part(root, "reading").hidden = true;
  say(part(root, "problem"));
}

export function showPreview(root, preview) {
  part(root, "reading").hidden = false;
  part(root, "verdict").textContent = preview.problem ? "" : verdict(preview);
  part(root, "notes").textContent = notes(preview);
  showRows(part(root, "rows"), preview);
  for (const select of root.querySelectorAll('[name^="columns."]')) offerColumns(select, preview);
  if (preview.sheets.length > 1) offerChoices(root, "sheet", preview.sheets, preview.sheet);
  showProblem(root, preview.problem);
}

function verdict(preview) {
  const skipped = preview.total_skipped ? ` ${counted(preview.total_skipped, "row")} skipped.` : "";
  return usable(preview) + skipped;
}

function usable({ purpose, usable_rows: rows, ranked, set_sizes: sizes, counts }) {
  if (purpose !== "fit") return `${counted(rows, "unit")} to draw from.`;
  if (!ranked) return `${counted(rows, "value")} with no ranks: a simple random sample.`;
  const byRank = counts.every((count) => count === counts[0])
    ? `${number(counts[0])} of each rank`
    : `by rank ${counts.map(number).join(" · ")}`;
  return `${counted(rows, "value")} in sets of ${listed(sizes)}: ${byRank}.`;
}

function notes({ rows, total_rows, notes, skipped }) {
  return [
    rows.length < total_rows && `The first ${rows.length} of ${number(total_rows)} rows.`,
    ...notes,
    ...skipped.slice(0, MOST_SKIPPED).map(({ row, reason }) => `Row ${row}: ${reason}`),
  ]
    .filter(Boolean)
    .join(" ");
}

function showRows(target, { headers, rows, columns }) {
  const roles = new Map(Object.entries(columns).map(([role, header]) => [header, role]));
  const shown = [...headers.keys()].filter((i) => i < MOST_COLUMNS || roles.has(headers[i]));
  const heading = (header) => {
    const role = element("span", { className: "role" }, roles.get(header)?.replace("_", " ") ?? "");
    return element("div", {}, role, element("bdi", {}, header));
  };
  const made = table(
    shown.map((i) => heading(headers[i])),
    rows.map((row) => shown.map((i) => row[i])),
  );
  for (const row of made.rows) {
    shown.forEach((i, at) => row.cells[at].classList.toggle("used", roles.has(headers[i])));
  }
  target.replaceChildren(made);
  target.hidden = !headers.length;
}

function offerColumns(select, { headers, columns }) {
  const role = select.name.replace("columns.", "");
  const found = !select.value && columns[role];
  const kept = select.value.trim() && !headers.includes(select.value) ? [select.value] : [];
  offer(select, [
    ["", found ? `Automatic: ${found}` : "Automatic"],
    ...[...kept, ...headers].map((header) => [header, header]),
    ...(role === "value" ? [] : [[NO_COLUMN, "No such column"]]),
  ]);
}

/** A choice that only some files call for is hidden until one does. */
function offerChoices(root, name, choices, found) {
  const select = root.querySelector(`[name="${name}"]`);
  const automatic = found && !select.value ? `Automatic: ${found}` : "Automatic";
  offer(select, [["", automatic], ...choices.map((choice) => [choice, choice])]);
  select.closest(".field").hidden = !choices.length;
}

function showProblem(root, problem) {
  const target = part(root, "problem");
  const form = root.closest("form");
  clearInvalid(root);
  say(target, inFormsWords(form, problem?.message));
  const control = problem && controlFor(form, problem.location);
  if (!root.contains(control)) return;
  if (FILE_CHOICES.includes(control.name)) offerChoices(root, control.name, problem.choices);
  markInvalid(control);
  if (!problem.choices.length || problem.choices.length > MOST_BUTTONS) return;
  const buttons = problem.choices.map((choice) => {
    const onclick = () => {
      setControl(control, choice || NO_COLUMN);
      control.focus({ preventScroll: true });
      control.dispatchEvent(new Event("change", { bubbles: true }));
    };
    return element("button", { type: "button", onclick }, choice || "Ignore it");
  });
  target.append(element("div", { className: "actions" }, ...buttons));
}
