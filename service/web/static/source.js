// A form's main file, which the server reads again whenever a choice about it changes.

import { json, posting } from "./api.js";
import { fileChooser } from "./chooser.js";
import { controlsOf, fieldsOf, labelOf, textOf } from "./controls.js";
import { part } from "./dom.js";
import { showPreview } from "./preview.js";
import { clearProblem, showProblem } from "./problems.js";
import { forget, isChosen } from "./suggestions.js";
import { listed } from "./words.js";

/**
 * Returns the file's chooser, with `read` to have it read again. `onFile(example)` hears of each
 * new file, `onPreview(preview)` of each reading, and `otherFiles()` gives any to send beside it.
 */
export function fileSource(form, purpose, { onFile, onPreview, otherFiles }) {
  const root = part(form, "source");
  const problem = Object.assign(part(root, "problem"), { id: `${form.id}-problem` });
  const sentControls = () => controlsOf(form).filter((each) => each.closest("[data-reading]"));
  const fileControls = () =>
    controlsOf(form).filter(
      (each) => each.closest("[data-reading], [data-of-file]") && each.name !== "preset",
    );
  let reading = new AbortController();
  let last; // the name and headers of the file that the choices were made for

  function ask(signal) {
    const fields = [["purpose", purpose], ...fieldsOf(sentControls())];
    const files = { data: source.file, ...otherFiles?.() };
    return json("v1/previews", { ...posting(fields, files), signal });
  }

  async function read() {
    if (!source.file) return;
    reading.abort();
    const { signal } = (reading = new AbortController());
    root.classList.add("busy");
    try {
      let preview = await ask(signal);
      if (last && last.file !== source.file && !carryOver(preview.headers))
        preview = await ask(signal);
      last = { file: source.file, name: source.name, headers: preview.headers };
      showPreview(root, preview);
      onPreview?.(preview);
      complain(preview.problem);
    } catch (error) {
      if (signal.aborted) return;
      part(root, "verdict").textContent = "";
      complain(error);
    }
    root.classList.remove("busy");
  }

  /** The user's choices stay for a mended file, and go for another. Either way, it is said. */
  function carryOver(headers) {
    const shared = last.headers.filter((header) => headers.includes(header)).length;
    const isAlike = source.name === last.name || 2 * shared > last.headers.length;
    const made = fileControls().filter((each) => isChosen(each) && textOf(each) !== "");
    const names = listed(
      new Set(made.map((each) => (labelOf(each) ? `“${labelOf(each)}”` : "your answers"))),
    );
    const words = isAlike
      ? `Kept from the last file: ${names}.`
      : `This file has other columns, so the page cleared ${names}.`;
    part(root, "carried").textContent = made.length ? words : "";
    if (!isAlike) made.forEach(forget);
    return isAlike || !made.length;
  }

  function complain(found) {
    clearProblem(form, problem);
    if (!found) return;
    const control = showProblem(form, problem, found, read);
    if (control && !root.contains(control)) control.closest(".field").parentElement.append(problem);
    else part(root, "reading").before(problem);
  }

  const source = fileChooser(part(root, "chooser"), async (example) => {
    clearProblem(form, problem);
    part(root, "verdict").textContent = "Reading the file…";
    part(root, "reading").hidden = true;
    if (example && last) {
      last = null;
      fileControls().filter(isChosen).forEach(forget);
      part(root, "carried").textContent = "";
    }
    await onFile?.(example);
    await read();
  });

  form.addEventListener("change", ({ target }) => {
    if (target.closest("[data-reading]")) read();
  });
  form.addEventListener("answered", read);
  return Object.assign(source, { read, complain });
}
