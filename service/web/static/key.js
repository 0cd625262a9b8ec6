// The API key: asking for it, and keeping it for the life of the tab.

const STORED = `rankmix key ${new URL("..", import.meta.url).pathname}`;
const dialog = document.getElementById("key-dialog");
const input = document.getElementById("key");
const forget = document.getElementById("forget-key");

let key = withStorage((storage) => storage.getItem(STORED)) ?? "";
let answer = null;

export const currentKey = () => key;

/** Resolves to whether the key was changed. Requests that ask at the same time share an answer. */
export function askForKey(reason) {
  answer ??= new Promise((resolve) => {
    document.getElementById("key-reason").textContent = reason;
    forget.hidden = !key;
    dialog.returnValue = "";
    dialog.showModal();
    const closed = () => {
      answer = null;
      input.value = "";
      resolve(dialog.returnValue === "changed");
    };
    dialog.addEventListener("close", closed, { once: true });
  });
  return answer;
}

function use(newKey) {
  key = newKey;
  withStorage((storage) => (key ? storage.setItem(STORED, key) : storage.removeItem(STORED)));
  dialog.close("changed");
}

function withStorage(work) {
  try {
    return work(sessionStorage);
  } catch {
    return null; // a browser that forbids storage keeps the key until the page is reloaded
  }
}

dialog.querySelector("form").addEventListener("submit", (event) => {
  event.preventDefault();
  use(input.value.trim());
});
forget.addEventListener("click", () => use(""));
document.getElementById("close-key").addEventListener("click", () => dialog.close());
