// What the page shows is in the fragment of its URL, as in `#/query?ask=instances&text=Chair`.

export function addressOf(view, fields = {}) {
  const query = String(new URLSearchParams(Object.entries(fields).filter(([, value]) => value)));
  return `#/${view}${query && "?"}${query}`;
}

export function currentAddress() {
  const [, view, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/s);
  return { view: view || "overview", fields: Object.fromEntries(new URLSearchParams(query)) };
}

export function setTitle(text) {
  document.title = `${text.slice(0, 80)} · filterrefine`;
}
