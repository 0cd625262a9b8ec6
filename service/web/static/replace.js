// Replacing those on a part-filled sheet who did not come.

import { Problem, json, posting, request } from "./api.js";
import { fileChooser } from "./chooser.js";
import { controlFor, offerTicks, ticked } from "./controls.js";
import { onPress, part, save, say, table } from "./dom.js";
import { inPageWords } from "./messages.js";
import { forget, suggest, withdraw } from "./suggestions.js";
import { counted } from "./words.js";

const ROUTE = "v1/samples/replacements";

/** `asked()` gives the form's fields and its roster, and `attempt` shows what goes wrong. */
export function replacing(form, asked, attempt) {
  const [absent, seed] = [controlFor(form, "absent"), document.getElementById("replace-seed")];
  const [done, notes] = ["replaced", "sheet-notes"].map((name) => part(form, name));
  let checking = new AbortController();
  let isOurs = false; // the sheet in the chooser is the last answer

  const sheet = fileChooser(part(form, "sheet"), () => {
    if (isOurs) return check();
    done.hidden = true;
    offerTicks(absent, [], []);
    part(form, "sheet-answers").querySelectorAll("input").forEach(forget);
    withdraw(seed);
    const named = sheet.name.match(/^sample-(?:.*seed-)?(\d+)\b(?!-units)/);
    if (named) suggest(seed, named[1]);
    return check();
  });

  function options(changes) {
    const [fields, roster] = asked();
    if (!sheet.file) throw new Problem("Choose the part-filled sheet first.");
    for (const [name, text] of Object.entries(changes)) fields.set(name, text);
    return posting(fields, { data: sheet.file, roster: roster.file });
  }

  /** Lists who has no value yet. Those marked on the sheet itself need no tick. */
  function check() {
    if (!sheet.file) return;
    checking.abort();
    const { signal } = (checking = new AbortController());
    return attempt(async () => {
      const answer = await json(ROUTE, { ...options({ absent: "[]" }), signal });
      const waiting = answer.waiting.map(({ id, rank }) => [id, `${id} (rank ${rank})`]);
      offerTicks(
        absent,
        waiting,
        ticked(absent).filter((id) => waiting.some(([each]) => each === id)),
      );
      const marked = answer.replaced.length
        ? `${counted(answer.replaced.length, "unit")} marked absent on the sheet will be replaced too.`
        : "";
      const words = [
        `${counted(waiting.length, "unit")} with no value yet.`,
        marked,
        ...answer.notes,
      ];
      say(notes, inPageWords(form, words.filter(Boolean).join(" ")));
    });
  }

  async function replace() {
    const answer = await json(ROUTE, options({ absent: JSON.stringify(ticked(absent)) }));
    if (!answer.replaced.length)
      throw new Problem("Tick who did not come.", { location: "absent" });
    const whole = await request(
      `${ROUTE}?format=csv`,
      options({ absent: JSON.stringify(ticked(absent)), seed: answer.settings.seed }),
    );
    const count = answer.sheet.replaced_by.filter(Boolean).length;
    const name = `${sheet.name.replace(/(-\d+-replaced)?\.\w+$/, "")}-${count}-replaced.csv`;
    const rows = answer.replaced.map((each) => [each.absent, each.id, each.cycle, each.rank]);
    part(done, "swaps").replaceChildren(
      table(["Did not come", "Measure instead", "Cycle", "Rank"], rows),
    );
    // A further round starts from the new sheet, so that it cannot undo this one.
    isOurs = true;
    await sheet.take(await whole.blob(), name).finally(() => (isOurs = false));
    done.hidden = false;
    done.querySelector("h2").focus();
    save(sheet.file, sheet.name);
  }

  form.addEventListener("change", ({ target }) => {
    if (
      !absent.matches(":disabled") &&
      !absent.contains(target) &&
      !target.closest("[data-reading]")
    )
      check();
  });
  onPress(part(done, "download"), notes, () => save(sheet.file, sheet.name));
  return { check, replace };
}
