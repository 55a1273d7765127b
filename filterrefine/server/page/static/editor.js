// The text of a query: a transparent textarea over a coloured copy, which also marks the place of a mistake.

import { element, fill } from "./dom.js";
import { Suggestions } from "./suggestions.js";
import { KEYWORDS, highlighted, isKeyword, tokens } from "./syntax.js";

const SHORTEST_COMPLETED = 2;
const LONGEST_COLOURED = 20_000;

export class Editor {
  field = element("textarea", { rows: 1, spellcheck: "false", autocapitalize: "off", autocomplete: "off" });
  #copy = element("pre", { "aria-hidden": "true" });
  #suggestions = new Suggestions(this.field, (match) => this.#insert(match.text));
  node = element("div.editor", this.#copy, this.field, this.#suggestions.list);
  #syntax = "manchester";
  #run;

  constructor(run) {
    this.#run = run;
    this.field.addEventListener("input", (event) => {
      this.#paint();
      if (/^(insertText|insertCompositionText|deleteContentBackward)$/.test(event.inputType)) this.#complete();
      else this.#suggestions.close();
    });
    this.field.addEventListener("keydown", (event) => this.#pressed(event));
    this.field.addEventListener("click", () => this.#suggestions.close());
  }

  get text() {
    return this.field.value;
  }

  set(text, syntax) {
    this.field.value = text;
    this.node.dataset.syntax = this.#syntax = syntax;
    this.#suggestions.close();
    this.#paint();
  }

  /** Marks the token at an index, which counts code points as the server does. Returns its line and column. */
  markMistake(index) {
    const { text } = this;
    const before = [...text].slice(0, index).join("");
    const token = this.#tokenAround(before.length + 1);
    const end = token ? token.start + token.text.length : before.length + 1;
    const marked = text.slice(before.length, end);
    // The end of a line has no character to mark.
    const mark = marked.trim() ? element("mark", marked) : [element("mark.gap"), marked];
    fill(this.#copy, this.#coloured(before), mark, this.#coloured(text.slice(end)), "\n");
    this.field.ariaInvalid = "true";
    this.field.focus();
    this.field.setSelectionRange(before.length, before.length);
    const lines = before.split("\n");
    return { line: lines.length, column: [...lines.at(-1)].length + 1 };
  }

  #coloured(text) {
    return text.length > LONGEST_COLOURED ? text : highlighted(text, this.#syntax);
  }

  #paint() {
    fill(this.#copy, this.#coloured(this.text), "\n");
    this.field.ariaInvalid = null;
  }

  /** The token that has the character before this index. */
  #tokenAround(index) {
    for (const token of tokens(this.text, this.#syntax)) {
      if (token.start + token.text.length >= index) return token.start < index ? token : null;
    }
    return null;
  }

  #complete(isAsked = false) {
    const caret = this.field.selectionStart;
    const token = this.#tokenAround(caret) ?? { kind: "name", text: "", start: caret };
    const typed = token.text.slice(0, caret - token.start);
    const isWanted = isAsked || (typed.length >= SHORTEST_COMPLETED && !isKeyword(typed, this.#syntax));
    if (token.kind !== "name" || !isWanted) return this.#suggestions.close();
    const keywords = KEYWORDS[this.#syntax].filter(
      (word) => typed && word.toLowerCase().startsWith(typed.toLowerCase()),
    );
    this.#suggestions.request({ text: typed, syntax: this.#syntax }, { keywords });
    this.#placeList(token.start);
  }

  /** Under the character at an index, which the coloured copy can measure. */
  #placeList(index) {
    const texts = document.createTreeWalker(this.#copy, NodeFilter.SHOW_TEXT);
    while (texts.nextNode() && index >= texts.currentNode.length) index -= texts.currentNode.length;
    const range = new Range();
    range.setStart(texts.currentNode, index);
    range.setEnd(texts.currentNode, index + 1);
    const [character, box] = [range.getBoundingClientRect(), this.node.getBoundingClientRect()];
    this.node.style.setProperty("--caret-left", `${character.left - box.left}px`);
    this.node.style.setProperty("--caret-bottom", `${character.bottom - box.top}px`);
  }

  #insert(text) {
    const caret = this.field.selectionStart;
    const token = this.#tokenAround(caret) ?? { text: "", start: caret };
    // An open quote or bracket runs on over what follows the caret, which must stay.
    const isOpen = /^(<.*[^>]|'.*[^']|[<'])$/.test(token.text);
    const end = isOpen ? caret : token.start + token.text.length;
    const written = text + (end === this.text.length ? " " : "");
    this.field.setSelectionRange(token.start, end);
    // Only this older call keeps the history of undo.
    if (!document.execCommand("insertText", false, written)) this.field.setRangeText(written, token.start, end, "end");
    this.#suggestions.close();
    this.#paint();
  }

  #pressed(event) {
    if (event.isComposing) return;
    const { key, shiftKey } = event;
    const hasControl = event.ctrlKey || event.metaKey;
    const suggestions = this.#suggestions;
    if (suggestions.handle(event)) event.preventDefault();
    else if (key === " " && event.ctrlKey) {
      event.preventDefault();
      this.#complete(true);
    } else if ((key === "Tab" && !shiftKey) || (key === "Enter" && !hasControl && suggestions.hasActive)) {
      if (suggestions.accept()) event.preventDefault();
    } else if (key === "Enter" && (hasControl || (this.#syntax !== "sparql" && !shiftKey))) {
      event.preventDefault();
      suggestions.close();
      this.#run();
    } else if (/^(Arrow|Home|End|Page)/.test(key)) suggestions.close();
  }
}
