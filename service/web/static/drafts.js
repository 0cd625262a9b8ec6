// What should outlive a reload of this tab. Nothing from a file's rows is put here.

const PREFIX = `rankmix draft ${new URL("..", import.meta.url).pathname} `;
const unstored = new Map(); // for a browser that forbids storage

export function readDraft(name) {
  try {
    return JSON.parse(sessionStorage.getItem(PREFIX + name));
  } catch {
    return unstored.get(name);
  }
}

export function keepDraft(name, value) {
  try {
    sessionStorage.setItem(PREFIX + name, JSON.stringify(value));
  } catch {
    unstored.set(name, value);
  }
}
