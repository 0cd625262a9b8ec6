// A note at the top of the page while the server cannot run jobs.

import { ROOT, pause } from "./api.js";
import { say } from "./dom.js";

const SECONDS_WHEN_READY = 20;
const SECONDS_WHEN_NOT = 2;
const WORKER_NOTES = {
  compiling:
    "The server is compiling its sampler, which takes a minute or two and happens only once. " +
    "You can submit now; the job starts when that is done.",
  starting: "The server is starting up. You can submit now; the job starts in a moment.",
  none: "No worker is running. Jobs are accepted, and wait until one is.",
};

export async function watchReadiness() {
  const target = document.getElementById("server-note");
  for (;;) {
    const note = document.hidden ? target.textContent : await currentNote();
    if (note !== target.textContent) say(target, note);
    await pause(note ? SECONDS_WHEN_NOT : SECONDS_WHEN_READY);
  }
}

async function currentNote() {
  const response = await fetch(new URL("readyz", ROOT)).catch(() => null);
  if (!response) return "The server cannot be reached. Trying again…";
  const { checks } = await response.json().catch(() => ({}));
  if (!checks) return ""; // a proxy may keep this route to itself
  if (checks.database === "down") return "The server cannot reach its database. Try again later.";
  if (checks.broker === "down") return "The server cannot reach its queue, so jobs will wait.";
  return WORKER_NOTES[checks.workers] ?? "";
}
