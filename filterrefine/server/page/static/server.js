// Calls to the routes of `routes.py`.

export class ServerError extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

export const INCONSISTENT = 409;

/** Fires "change" when an answer comes from another state of the store than the one before. */
export const store = new EventTarget();

const language = navigator.languages.filter((tag) => /^[a-z]{1,8}(-[a-z0-9]{1,8})*$/i.test(tag)).join(",");
let state = null;

export async function post(route, fields = {}, signal = null) {
  let response;
  try {
    const body = new URLSearchParams({ language, ...fields });
    response = await fetch(`_page/data/${route}`, { method: "POST", body, signal });
  } catch (error) {
    throw signal?.aborted ? error : new ServerError("the server does not answer; is fr-query serve still running?");
  }
  const seen = response.headers.get("X-Store-State") ?? state;
  const hasChanged = state !== null && seen !== state;
  state = seen;
  if (hasChanged) store.dispatchEvent(new Event("change"));
  if (!response.ok) throw new ServerError((await response.text()).trim() || response.statusText, response.status);
  return response;
}

export const ask = async (route, fields, signal) => (await post(route, fields, signal)).json();

/** Aborts the previous request each time that it starts one, and all of them when `outer` is aborted. */
export function latestOnly(outer = null) {
  let controller = null;
  outer?.addEventListener("abort", () => controller?.abort());
  return () => {
    controller?.abort();
    controller = new AbortController();
    return controller.signal;
  };
}
