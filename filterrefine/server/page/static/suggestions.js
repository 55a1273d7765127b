// The list of matching names under a text field, for the search box and the editor.

import { element, fill } from "./dom.js";
import { ask, latestOnly } from "./server.js";
import { glyph } from "./terms.js";

const PAUSE_MILLISECONDS = 90;
let lists = 0;

export class Suggestions {
  list = element("ul.suggestions", {
    id: `suggestions-${++lists}`,
    role: "listbox",
    "aria-label": "Names",
    hidden: true,
  });
  #field;
  #choose;
  #matches = [];
  #active = -1;
  #timer;
  #nextRequest = latestOnly();

  /** `choose` gets a match: its `text`, and its `term` unless it is a keyword. */
  constructor(field, choose) {
    this.#field = field;
    this.#choose = choose;
    field.setAttribute("aria-controls", this.list.id);
    field.ariaAutoComplete = "list";
    field.addEventListener("blur", () => this.close());
    this.list.tabIndex = -1;
    this.list.addEventListener("mousedown", (event) => event.preventDefault()); // the field keeps the focus
    this.#show([]);
  }

  get hasActive() {
    return this.#active >= 0;
  }

  /** Asks for names once the typing pauses. `keywords` come first, and `emptyText` stands in for an empty list. */
  request(fields, { keywords = [], emptyText = null } = {}) {
    clearTimeout(this.#timer);
    const signal = this.#nextRequest();
    this.#activate(-1);
    this.#timer = setTimeout(async () => {
      const { matches } = await ask("names", fields, signal).catch(() => ({ matches: null }));
      if (!signal.aborted)
        this.#show([...keywords.map((text) => ({ text })), ...(matches ?? [])], matches && emptyText);
    }, PAUSE_MILLISECONDS);
  }

  close() {
    clearTimeout(this.#timer);
    this.#nextRequest();
    this.#show([]);
  }

  /** Takes the match that the arrow keys reached, or else the first. Returns whether there was one. */
  accept(place = Math.max(0, this.#active)) {
    const match = this.#matches[place];
    if (!match) return false;
    this.close();
    this.#choose(match);
    return true;
  }

  /** Returns whether the key was for the list. */
  handle({ key }) {
    const count = this.#matches.length;
    if (key === "Escape") this.close();
    else if (key === "ArrowDown" && count) this.#activate((this.#active + 1) % count);
    else if (key === "ArrowUp" && count) this.#activate(this.#active <= 0 ? count - 1 : this.#active - 1);
    else return false;
    return true;
  }

  #show(matches, emptyText = null) {
    this.#matches = matches;
    const options = matches.map(({ term, text }, place) =>
      element(
        "li",
        { id: `${this.list.id}-${place}`, role: "option", onclick: () => this.accept(place) },
        term ? [glyph(term.kind), element("bdi", term.label ?? term.name)] : element("span.keyword", text),
        term?.label && element("small", term.name),
      ),
    );
    fill(this.list, options.length ? options : emptyText && element("li.muted", { role: "status" }, emptyText));
    this.list.hidden = !this.list.hasChildNodes();
    if (this.#field.role === "combobox") this.#field.ariaExpanded = String(!this.list.hidden);
    this.#activate(-1);
  }

  #activate(place) {
    this.list.children[this.#active]?.removeAttribute("aria-selected");
    this.#active = place;
    const option = this.list.children[place];
    option?.setAttribute("aria-selected", "true");
    option?.scrollIntoView({ block: "nearest" });
    if (option) this.#field.setAttribute("aria-activedescendant", option.id);
    else this.#field.removeAttribute("aria-activedescendant");
  }
}
