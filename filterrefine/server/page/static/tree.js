// The class tree. It follows the WAI-ARIA tree pattern: one tab stop, and the arrow keys within.

import { counted, element, fill, number } from "./dom.js";
import { errorNotice, incompleteNotice, waiting } from "./parts.js";
import { ask, latestOnly } from "./server.js";
import { pageOf, wording } from "./terms.js";

const THING = { id: "http://www.w3.org/2002/07/owl#Thing", kind: "class", name: "owl:Thing" };

export class ClassTree {
  #container;
  #nextStart = latestOnly();
  #signal;
  #root;
  #problem = element("div");
  #reasons = []; // why the hierarchy may be incomplete
  #counts = null;
  #entries = new WeakMap(); // for each item: its `term`, and a promise of the children that are `loading`
  #selected = null;

  constructor(container) {
    this.#container = container;
    container.addEventListener("click", (event) => this.#clicked(event));
    container.addEventListener("keydown", (event) => this.#pressed(event));
  }

  /** Shows the top level, for the present state of the store. */
  async start() {
    const signal = (this.#signal = this.#nextStart());
    const countsHeading = document.querySelector("#tree-counts");
    countsHeading.hidden = true;
    this.#counts = null;
    this.#root = this.#item({ term: THING, equivalents: [], hasChildren: true });
    this.#root.tabIndex = 0;
    const list = element("ul", { role: "tree", "aria-labelledby": "tree-title" }, this.#root);
    const countsNotice = element("div");
    fill(this.#container, list, fill(this.#problem), countsNotice);
    if (!(await this.#open(this.#root))) return;
    try {
      this.#counts = await ask("counts", {}, signal);
      countsHeading.hidden = !this.#counts.counts[THING.id];
      fill(
        countsNotice,
        incompleteNotice(
          this.#counts.reasons.filter((one) => !this.#reasons.includes(one)),
          "Each count",
        ),
      );
      for (const item of list.querySelectorAll("[role=treeitem]")) this.#showCount(item);
    } catch (error) {
      if (!signal.aborted) fill(countsNotice, errorNotice(error));
    }
  }

  select(item) {
    this.#selected?.removeAttribute("aria-selected");
    this.#selected = item;
    item?.setAttribute("aria-selected", "true");
  }

  /** Opens the tree down to a class. A class with several parents stays where the user clicked it. */
  async reveal(iri, signal) {
    let item = this.#container.querySelector("[tabindex='0']");
    if (this.#entries.get(item)?.term?.id !== iri) {
      const { path } = await ask("path", { id: iri }, signal).catch(() => ({ path: [] }));
      item = path.length ? this.#root : null;
      for (const step of path.slice(1)) {
        if (!(await this.#open(item))) return;
        const more = item.querySelector(":scope > ul > .more");
        if (more && !this.#child(item, step)) await this.#loadMore(more, step);
        if (!(item = this.#child(item, step))) return;
      }
    }
    if (!item || signal.aborted) return;
    this.select(item);
    this.#makeTabStop(item);
    const [pane, { top, bottom }] = [this.#container.parentElement, item.firstChild.getBoundingClientRect()];
    if (top < pane.getBoundingClientRect().top || bottom > innerHeight) pane.scrollBy(0, top - innerHeight / 2);
  }

  #child(item, iri) {
    return [...item.querySelectorAll(":scope > ul > li")].find((one) => this.#entries.get(one)?.term?.id === iri);
  }

  #item({ term, equivalents, hasChildren, isEmpty, isDeprecated }) {
    const names = [term, ...equivalents].map((one, place) => [
      place > 0 && " = ",
      element(
        "a",
        {
          href: pageOf(one),
          title: [one.label, one.id, isDeprecated && "deprecated"].filter(Boolean).join("\n"),
          tabindex: -1,
        },
        wording(one),
      ),
    ]);
    const row = element("div.row", element("span.twisty"), element("span.names", names), element("span.count"));
    const attributes = { role: "treeitem", tabindex: -1, "aria-expanded": hasChildren && "false" };
    const item = element(`li${isEmpty ? ".unsatisfiable" : ""}${isDeprecated ? ".deprecated" : ""}`, attributes, row);
    this.#entries.set(item, { term, loading: null });
    this.#showCount(item);
    return item;
  }

  #showCount(item) {
    const term = this.#entries.get(item)?.term;
    if (!term || !this.#counts?.counts[THING.id]) return;
    const count = this.#counts.counts[term.id] ?? 0;
    const mayBeMore = this.#counts.reasons.length > 0 && !item.classList.contains("unsatisfiable");
    const label = fill(item.querySelector(".count"), mayBeMore && "≥ ", number(count));
    label.classList.toggle("none", count === 0);
  }

  /** Resolves to whether the children are there. */
  async #open(item) {
    const entry = this.#entries.get(item);
    item.ariaExpanded = "true";
    if (!entry.loading) {
      const placeholder = element("li", { role: "none" }, waiting(item === this.#root ? "Classifying…" : undefined));
      item.append(element("ul", { role: "group" }, placeholder));
      entry.loading = this.#loadMore(placeholder);
    }
    if (await entry.loading) return true;
    item.querySelector(":scope > ul")?.remove();
    item.ariaExpanded = "false";
    entry.loading = null;
    return false;
  }

  /** Puts the next page of a level in the place of its last item. */
  async #loadMore(last, through = "") {
    const signal = this.#signal;
    const group = last.parentElement;
    const offset = group.childElementCount - 1;
    try {
      const level = await ask("level", { id: this.#entries.get(group.parentElement).term.id, offset, through }, signal);
      const items = level.classes.map((one) => this.#item(one));
      const left = level.total - offset - items.length;
      if (left > 0) {
        const row = element("div.row", element("span.twisty"), `Show more (${counted(left, "class", "classes")} left)`);
        items.push(element("li.more", { role: "treeitem", tabindex: -1 }, row));
      }
      if (level.total === 0) group.parentElement.removeAttribute("aria-expanded");
      const [wasTabStop, hadFocus] = [last.tabIndex === 0, last === document.activeElement];
      last.replaceWith(...items);
      if (wasTabStop) this.#makeTabStop(items[0] ?? this.#root);
      if (hadFocus) items[0]?.focus();
      fill(this.#problem, incompleteNotice((this.#reasons = level.reasons), "This tree"));
      return true;
    } catch (error) {
      if (!signal.aborted) fill(this.#problem, errorNotice(error));
      return false;
    }
  }

  #toggle(item) {
    if (item.ariaExpanded === "true") item.ariaExpanded = "false";
    else if (item.ariaExpanded === "false") this.#open(item);
  }

  #activate(item) {
    if (item.classList.contains("more")) this.#loadMore(item);
    else location.hash = pageOf(this.#entries.get(item).term);
  }

  #makeTabStop(item) {
    this.#container.querySelector("[tabindex='0']")?.setAttribute("tabindex", -1);
    item.tabIndex = 0;
  }

  #focus(item) {
    if (!item) return;
    this.#makeTabStop(item);
    item.focus({ preventScroll: true });
    item.firstChild.scrollIntoView({ block: "nearest" });
  }

  #clicked({ target }) {
    const item = target.closest(".row")?.parentElement;
    if (!item) return;
    this.#focus(item);
    if (target.matches(".twisty") && item.ariaExpanded) this.#toggle(item);
    else if (!target.closest("a")) this.#activate(item);
  }

  #pressed(event) {
    const item = event.target.closest("[role=treeitem]");
    if (!item || event.altKey || event.ctrlKey || event.metaKey) return;
    const all = [...this.#container.querySelectorAll("[role=treeitem]")];
    const visible = all.filter((one) => !one.parentElement.closest("[aria-expanded=false]"));
    const place = visible.indexOf(item);
    const isOpen = item.ariaExpanded === "true";
    const action = {
      ArrowDown: () => this.#focus(visible[place + 1]),
      ArrowUp: () => this.#focus(visible[place - 1]),
      Home: () => this.#focus(visible[0]),
      End: () => this.#focus(visible.at(-1)),
      ArrowRight: () => (isOpen ? this.#focus(item.querySelector("[role=treeitem]")) : this.#toggle(item)),
      ArrowLeft: () => (isOpen ? this.#toggle(item) : this.#focus(item.parentElement.closest("[role=treeitem]"))),
      " ": () => this.#toggle(item),
      Enter: () => this.#activate(item),
    }[event.key];
    if (action) event.preventDefault();
    action?.();
  }
}
