// What several views use: notices, waiting, and paging.

import { button, element, fill, number, sentence } from "./dom.js";
import { INCONSISTENT, ServerError } from "./server.js";

export function notice(kind, title, ...content) {
  return element(`div.notice.${kind}`, { role: kind === "error" ? "alert" : null }, element("strong", title), content);
}

export const sentences = (texts) =>
  element(
    "ul",
    texts.map((text) => element("li", sentence(text))),
  );

/** Null if there are no reasons. */
export function incompleteNotice(reasons, subject = "This answer", ...more) {
  if (!reasons.length) return null;
  const assurance = " What it shows is right, but something may be missing:";
  return notice("warning", `${subject} may be incomplete.`, assurance, sentences([...new Set(reasons)]), more);
}

export function errorNotice(error) {
  if (error.status === INCONSISTENT) {
    const link = element("a", { href: "#/" }, "The overview shows a conflict.");
    return notice("error", "The knowledge base is inconsistent,", " so everything would follow from it. ", link);
  }
  if (!(error instanceof ServerError)) console.error(error);
  return notice("error", sentence(error.message));
}

export const waiting = (text = "Loading…") => element("p.waiting", { role: "status" }, text);

/** Fills a node with what `make` gives, or with its error. What it held stays until then, or else a waiting sign. */
export async function load(node, signal, make, text = undefined) {
  if (!node.hasChildNodes()) fill(node, waiting(text));
  node.setAttribute("aria-busy", "true");
  let content;
  try {
    content = await make();
  } catch (error) {
    content = signal?.aborted ? null : errorNotice(error);
  }
  if (signal?.aborted) return;
  // Paging replaces the button that was pressed. Its successor takes over the focus.
  const focused = node.contains(document.activeElement) && document.activeElement.dataset.step;
  fill(node, content).removeAttribute("aria-busy");
  if (focused) node.querySelector(`[data-step="${focused}"]`)?.focus({ preventScroll: true });
}

/** A node that `load` fills later. */
export function loaded(selector, signal, make, text = undefined) {
  const node = element(selector);
  load(node, signal, make, text);
  return node;
}

/** Null if one page has it all. `go` gets the offset of another page. */
export function pager({ offset, pageSize, total }, go) {
  if (total <= pageSize && offset === 0) return null;
  const last = Math.max(0, Math.ceil(total / pageSize) - 1) * pageSize;
  const step = (name, sign, target) => {
    const isHere = target === offset;
    const control = button("", () => isHere || go(target), sign);
    // A disabled button would drop the focus.
    Object.assign(control, { ariaLabel: `${name} page`, title: `${name} page`, ariaDisabled: String(isHere) });
    control.dataset.step = name;
    return control;
  };
  return element(
    "div.pager",
    step("First", "«", 0),
    step("Previous", "‹", Math.max(0, offset - pageSize)),
    element("span", `${number(offset + 1)}–${number(Math.min(total, offset + pageSize))} of ${number(total)}`),
    step("Next", "›", Math.min(last, offset + pageSize)),
    step("Last", "»", last),
  );
}

export const card = (title, ...content) => element("section.card", element("h2", title), content);
