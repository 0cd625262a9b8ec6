// What the page sends as its bearer, kept for the life of the tab: an API key, or the token that
// signing in gave. The server relays to the provider; the state and the verifier stay here.

const ROOT = new URL("..", import.meta.url);
const SESSION = `rankmix session ${ROOT.pathname}`;
const ATTEMPT = `rankmix sign-in ${ROOT.pathname}`;
const RENEW_EARLY_SECONDS = 10;

let session = stored(SESSION);
let renewal = null;

/** `token` is the bearer. A sign-in has a `person` too. Null if there is neither. */
export const currentSession = () => session;

export async function useKey(key) {
  const headers = { Authorization: `Bearer ${key}` };
  await call("v1/caller", { headers }, "That key is unknown, or has been revoked.");
  keep({ token: key });
}

/** Leaves for the provider. `anew` makes it ask who is there, even if it thinks that it knows. */
export async function startSignIn(anew) {
  const query = new URLSearchParams({ redirect_uri: ROOT, anew });
  const { url, ...attempt } = await call(`sign-in/start?${query}`);
  store(ATTEMPT, { ...attempt, view: location.hash });
  if (!stored(ATTEMPT)) throw new Error("To sign in, let this site keep data in your browser.");
  location.assign(url);
}

/** Does nothing unless the browser has just come back from the provider. */
export async function finishSignIn() {
  const answer = new URLSearchParams(location.search);
  if (!answer.has("code") && !answer.has("error")) return;
  const { state, code_verifier, view = "" } = stored(ATTEMPT) ?? {};
  store(ATTEMPT, null);
  history.replaceState(null, "", location.pathname + view);
  if (answer.get("state") !== state) throw new Error("That sign-in did not start here. Try again.");
  if (answer.has("error")) {
    throw new Error(`Signing in failed: ${answer.get("error_description") ?? answer.get("error")}`);
  }
  await redeem("finish", { code: answer.get("code"), code_verifier, redirect_uri: ROOT });
}

/** If that fails the old token is sent, and the server's refusal asks for a new sign-in. */
export async function renewIfDue() {
  if (!session?.refresh_token || Date.now() < session.renewAt) return;
  renewal ??= redeem("renew", { refresh_token: session.refresh_token }, session)
    .catch(() => {})
    .finally(() => (renewal = null)); // shared, since a refresh token may work only once
  await renewal;
}

/** Loads a page afresh, so that no file, draft or result stays for the next person. */
export function endSession() {
  const next = session?.sign_out ?? location.pathname;
  session = null;
  const forget = () =>
    withStorage((storage) => {
      const ours = Object.keys(storage).filter((name) => name.startsWith("rankmix draft"));
      for (const name of [SESSION, ...ours]) storage.removeItem(name);
    });
  forget();
  addEventListener("pagehide", forget);
  addEventListener("pageshow", () => location.reload()); // Back may bring this very page back
  location.replace(next);
}

async function redeem(step, grant, earlier = {}) {
  const before = session;
  const given = await call(`sign-in/${step}`, { method: "POST", body: JSON.stringify(grant) });
  const seconds = Math.max(given.seconds - RENEW_EARLY_SECONDS, given.seconds / 2);
  if (session === before) keep({ ...earlier, ...given, renewAt: Date.now() + 1000 * seconds });
}

async function call(path, options, ifUnauthorized) {
  const response = await fetch(new URL(path, ROOT), options).catch(() => null);
  if (!response) throw new Error("The server cannot be reached.");
  const answer = await response.json().catch(() => ({}));
  if (response.ok) return answer;
  const known = (response.status === 401 && ifUnauthorized) || answer.detail;
  throw new Error(known ?? `The server answered with status ${response.status}.`);
}

function keep(newSession) {
  session = newSession;
  store(SESSION, session);
}

function stored(name) {
  return withStorage((storage) => JSON.parse(storage.getItem(name)));
}

function store(name, value) {
  withStorage((storage) => storage.setItem(name, JSON.stringify(value)));
}

function withStorage(work) {
  try {
    return work(sessionStorage);
  } catch {
    return null; // a browser that forbids storage keeps a key until the page is reloaded
  }
}
