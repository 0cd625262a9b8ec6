// Elements are only ever built from text nodes, so nothing from a file can become markup.

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const part = (root, name) => root.querySelector(`[data-part="${name}"]`);

/** Shows a message. No message hides the element. */
export function say(target, message = "") {
  target.textContent = message;
  target.hidden = !message;
}

export function table(headers, rows) {
  const row = (cells) => element("tr", {}, ...cells);
  const head = row(headers.map((header) => element("th", { scope: "col" }, header)));
  const body = rows.map((cells) => row(cells.map((cell) => element("td", {}, cell))));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
}

/** Replaces a select's options, given as [value, text], and keeps its choice if it can. */
export function offer(select, options) {
  const chosen = select.value;
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  if (options.some(([value]) => value === chosen)) select.value = chosen;
}

/** Runs one press of a button at a time. Disabling it instead would drop the keyboard's focus. */
export async function whileBusy(button, work) {
  if (button.getAttribute("aria-disabled")) return;
  button.setAttribute("aria-disabled", "true");
  try {
    await work();
  } finally {
    button.removeAttribute("aria-disabled");
  }
}

/** Makes a button do `work`, and shows in `errors` what goes wrong, as `reword` puts it. */
export function onPress(button, errors, work, reword = String) {
  button.addEventListener("click", () => {
    say(errors);
    whileBusy(button, work).catch((error) => say(errors, reword(error.message)));
  });
}

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
