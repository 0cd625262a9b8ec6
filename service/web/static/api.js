// Every request to the server.

import { askAfterRefusal, currentBearer } from "./key.js";

export const ROOT = new URL("..", import.meta.url);

/** `location` is the option at fault, if one is. `status` is 0 when no answer came. */
export class Problem extends Error {
  constructor(message, { location = "", status = 0 } = {}) {
    super(message);
    Object.assign(this, { location, status });
  }
}

/** The response, if it is a success. Asks for a key, and tries again, when one is needed. */
export async function request(path, options = {}) {
  for (;;) {
    const bearer = await currentBearer();
    const headers = bearer ? { Authorization: `Bearer ${bearer}` } : {};
    const response = await fetch(new URL(path, ROOT), { ...options, headers }).catch((error) => {
      throw error.name === "AbortError" ? error : new Problem("The server cannot be reached.");
    });
    if (response.ok) return response;
    if (response.status !== 401) throw await problemOf(response);
    const refusal = await askAfterRefusal(bearer);
    if (refusal) throw new Problem(refusal, { status: 401 });
  }
}

export const json = async (path, options) => (await request(path, options)).json();

/** The options of a POST that sends [name, value] fields, and a file. */
export function posting(fields, file) {
  const body = new FormData();
  for (const [name, value] of fields) body.append(name, value);
  body.append("file", file, "upload");
  return { method: "POST", body };
}

export function pause(seconds, signal) {
  return new Promise((resolve) => setTimeout(resolve, 1000 * seconds)).then(() =>
    signal?.throwIfAborted(),
  );
}

async function problemOf(response) {
  const { status } = response;
  const { errors, detail } = await response.json().catch(() => ({})); // a proxy's may be HTML
  const message = errors?.[0]?.message ?? detail ?? `The server answered with status ${status}.`;
  return new Problem(message, { location: errors?.[0]?.location, status });
}
