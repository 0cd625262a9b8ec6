// A drawn sample: its list, its downloads, and keeping it from being lost.

import { json, posting, request } from "./api.js";
import { controlFor, controlsOf, fieldsOf, setControl } from "./controls.js";
import { onPress, part, save, say, table } from "./dom.js";
import { keepDraft, readDraft } from "./drafts.js";
import { inPageWords } from "./messages.js";
import { noteChoice, suggest } from "./suggestions.js";
import { counted, listed, number } from "./words.js";

const MOST_SHOWN = 500;

const form = document.getElementById("sample-form");
const [drawn, stale, restored] = ["drawn", "stale", "restored"].map((name) =>
  part(form.parentElement, name),
);
let last; // the draw on show

const asText = (fields) => JSON.stringify([...fields].sort());

export async function draw(fields, { file, name }) {
  const send = () => posting([...fields, ["exclude_must_match", "true"]], { roster: file });
  const answer = await json("v1/samples", send());
  // With its seed in the form, pressing again gives the same list rather than another.
  suggest(controlFor(form, "seed"), answer.settings.seed);
  fields.set("seed", String(answer.settings.seed));
  const measured = answer.units.filter((unit) => unit.measure);
  last = {
    fields,
    file,
    request: send(),
    isSaved: false,
    stem: `${measured.length}-units-seed-${answer.settings.seed}`,
  };
  keepDraft("draw", {
    name,
    fields: [...fields].filter(([each]) => each !== "exclude"),
    excluded: answer.settings.exclude.length,
  });
  show(answer, measured, name);
}

function show({ units, settings, roster }, measured, name) {
  const sizes = Object.entries(roster.group_sizes ?? {}).map(([group, size]) => `${group} ${size}`);
  part(drawn, "summary").textContent = [
    `Measure ${counted(measured.length, "unit")}, one from each set of ${settings.set_size}.`,
    `The sets take ${number(units.length)} of the ${number(roster.eligible)} eligible units of ${name}.`,
    `The seed was ${settings.seed}; keep it to repeat the draw.`,
    ...(measured.length > MOST_SHOWN ? [`The first ${MOST_SHOWN} are shown.`] : []),
  ].join(" ");
  const grouped =
    `Every group got the same number, so the list alone misstates the population. When you fit it, choose ${settings.by} ` +
    `under “Compare groups by”, tick “Sets were drawn within groups”, and give these sizes: ${listed(sizes)}.`;
  say(part(drawn, "grouped"), settings.by ? grouped : "");
  const kept = Object.keys(measured[0].kept ?? {});
  const cells = (unit) => [
    unit.id,
    unit.cycle,
    unit.rank,
    unit.ranker,
    ...kept.map((each) => unit.kept[each] ?? ""),
  ];
  part(drawn, "units").replaceChildren(
    table(["ID", "Cycle", "Rank", "Ranker", ...kept], measured.slice(0, MOST_SHOWN).map(cells)),
  );
  for (const note of [stale, restored, part(drawn, "download-error")]) note.hidden = true;
  drawn.hidden = false;
  drawn.querySelector("h2").focus();
}

/** After a reload the roster is gone, but the options and the seed give the same list again. */
export function restoreLastDraw() {
  const draft = readDraft("draw");
  if (!draft) return;
  for (const [name, text] of draft.fields) {
    const control = controlFor(form, name);
    if (!control) continue;
    (name === "seed" ? suggest : setControl)(
      control,
      control.dataset.holds === "names" ? JSON.parse(text) : text,
    );
    if (name !== "seed") noteChoice(control);
  }
  const exclusions = draft.excluded
    ? `, enter the ${counted(draft.excluded, "ID")} that you left out`
    : "";
  say(
    restored,
    `Your last draw’s options and seed are filled in. For the same list, choose ${draft.name} again${exclusions} and draw.`,
  );
  part(form, "options").hidden = false;
}

/** The list stays on show when the form changes, and says that it is of the earlier options. */
export function compareWithDraw(file) {
  if (!last) return;
  stale.hidden = file === last.file && asText(fieldsOf(controlsOf(form))) === asText(last.fields);
}

addEventListener("beforeunload", (event) => last && !last.isSaved && event.preventDefault());

for (const button of drawn.querySelectorAll("[data-include]")) {
  const download = async () => {
    const { include } = button.dataset;
    const response = await request(`v1/samples?format=csv&include=${include}`, last.request);
    save(await response.blob(), `${include === "all" ? "sets" : "sample"}-${last.stem}.csv`);
    last.isSaved = true;
  };
  onPress(button, part(drawn, "download-error"), download, (message) => inPageWords(form, message));
}
