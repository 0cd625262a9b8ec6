// The form that draws a sample from a roster, and the list that it gives.

import { json, posting, request } from "./api.js";
import { onPress, part, save, table } from "./dom.js";
import { fieldsOf, onSubmit } from "./forms.js";
import { fileSource } from "./source.js";
import { counted, number } from "./words.js";

const MOST_SHOWN = 500;

const view = document.getElementById("sample-view");
const form = view.querySelector("form");
const drawn = part(view, "drawn");
let repeat; // the request that gives the sample on show again, and its seed

const source = fileSource(form, "roster", {
  onFile() {
    part(form, "options").hidden = false;
    drawn.hidden = true;
  },
});

form.elements.counts.addEventListener("input", ({ target }) => {
  const byRank = Boolean(target.value.trim());
  form.elements.cycles.disabled = form.elements.set_size.disabled = byRank;
});

onSubmit(form, async () => {
  drawn.hidden = true;
  const fields = new Map(fieldsOf(form));
  if (fields.has("exclude")) {
    const ids = fields.get("exclude").split("\n").map((id) => id.trim());
    fields.set("exclude", JSON.stringify(ids.filter(Boolean))); // an id may hold a comma
  }
  const { file } = source;
  const answer = await json("v1/samples", posting(fields, file));
  const { seed } = answer.settings;
  repeat = { seed, options: posting(fields.set("seed", seed), file) };
  showSample(answer);
});

function showSample({ units, settings, roster }) {
  const measured = units.filter((unit) => unit.measure);
  part(drawn, "summary").textContent = [
    `Measure ${counted(measured.length, "unit")}, one from each set of ${settings.set_size}.`,
    `The sets take ${number(units.length)} of the ${number(roster.eligible)} eligible units.`,
    `The seed was ${settings.seed}; keep it to repeat the draw.`,
    ...(settings.exclude.length ? roster.notes : []),
    ...(measured.length > MOST_SHOWN ? [`The first ${MOST_SHOWN} are shown.`] : []),
  ].join(" ");
  const rows = measured.slice(0, MOST_SHOWN).map((u) => [u.id, u.cycle, u.rank, u.ranker]);
  part(drawn, "units").replaceChildren(table(["ID", "Cycle", "Rank", "Ranker"], rows));
  drawn.hidden = false;
  drawn.querySelector("h2").focus();
}

for (const button of drawn.querySelectorAll("[data-include]")) {
  onPress(button, part(drawn, "download-error"), async () => {
    const { include } = button.dataset;
    const response = await request(`v1/samples?format=csv&include=${include}`, repeat.options);
    save(await response.blob(), `${include === "all" ? "sets" : "sample"}-${repeat.seed}.csv`);
  });
}
