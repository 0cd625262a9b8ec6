// Choosing a file, and having the server read it again whenever a correction is made.

import { json, posting, request } from "./api.js";
import { part, say } from "./dom.js";
import { fieldsOf } from "./forms.js";
import { resetReading, showPreview } from "./preview.js";

const LARGEST_COPIED = 256 * 2 ** 20;

/**
 * Brings a form's file chooser to life, and returns { file }, which it keeps current.
 * `onFile(file, name, isExample)` hears of each new file, and `onPreview(preview)` of each reading.
 */
export function fileSource(form, purpose, { onFile, onPreview }) {
  const root = part(form, "source");
  const input = root.querySelector("input[type=file]");
  const source = { file: null };
  let reading = new AbortController();

  function fail(error) {
    if (error.name === "AbortError") return;
    root.classList.remove("busy");
    part(root, "verdict").textContent = "";
    say(part(root, "problem"), error.message);
  }

  async function read() {
    reading.abort();
    reading = new AbortController();
    root.classList.add("busy");
    const fields = [["purpose", purpose], ...fieldsOf(root)];
    const options = { ...posting(fields, source.file), signal: reading.signal };
    const preview = await json("v1/previews", options);
    root.classList.remove("busy");
    showPreview(root, preview);
    onPreview?.(preview);
  }

  async function take(file, name, isExample = false) {
    // A browser refuses to send a file that has been saved again since it was chosen.
    source.file = file.size > LARGEST_COPIED ? file : new Blob([await file.arrayBuffer()]);
    root.classList.add("chosen");
    part(root, "file-name").textContent = name;
    part(root, "file-hint").textContent = isExample ? "Simulated data, of no real person" : "";
    part(root, "verdict").textContent = "Reading the file…";
    resetReading(root);
    await onFile?.(source.file, name, isExample);
    await read();
  }

  async function takeExample({ currentTarget }) {
    const name = currentTarget.dataset.file;
    await take(await (await request(`static/${name}`)).blob(), name, true);
  }

  part(root, "choose").addEventListener("click", () => input.click());
  part(root, "example")?.addEventListener("click", (event) => takeExample(event).catch(fail));
  input.addEventListener("change", () => {
    const [file] = input.files;
    if (file) take(file, file.name).catch(fail);
    input.value = ""; // so that the same file can be chosen again, once it is mended
  });
  part(root, "reading").addEventListener("change", ({ target }) => {
    if (target.name === "sheet") {
      for (const column of root.querySelectorAll('[name^="columns."]')) column.value = "";
    }
    read().catch(fail);
  });
  acceptDrops(root, (file) => take(file, file.name).catch(fail));
  return source;
}

/** A file dropped anywhere on the page goes to the chooser that is showing. */
function acceptDrops(root, take) {
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      root.classList.toggle("over", type === "dragover");
      const [file] = event.dataTransfer.files;
      if (type === "drop" && file && root.offsetParent) take(file);
    });
  }
}
