// Names, literals and axioms. An IRI only ever links to its own page here, never to itself.

import { addressOf } from "./address.js";
import { element } from "./dom.js";
import { highlighted } from "./syntax.js";

const BARE = new Set(["xsd:integer", "xsd:decimal", "xsd:boolean"]);

export const pageOf = (term) => addressOf("entity", { id: term.id });

export const showsLabels = () => !document.body.classList.contains("names");

export const glyph = (kind) => element(`span.glyph.${kind}`, { role: "img", "aria-label": kind, title: kind });

/** Both the label and the name. The style sheet shows one, so switching between them asks the server nothing. */
export function wording(term) {
  if (!term.label) return nameOf(term);
  const spaced = /\s/.test(term.label) ? ".spaced" : "";
  return [element(`span.as-label${spaced}`, breakable(term.label)), element("span.as-name", nameOf(term))];
}

export function termView(term) {
  if (term === null) return null;
  if (term.kind === "literal") return literalView(term);
  return element(`a.term.${term.kind}`, { href: pageOf(term), title: term.id }, wording(term));
}

/** An axiom or an expression in Manchester syntax, or a single term. */
export function phraseView(phrase) {
  if (phrase.length === 1 && phrase[0].kind) return termView(phrase[0]);
  return element(
    "span.phrase",
    phrase.map((part) => (part.kind ? termView(part) : highlighted(part, "manchester"))),
  );
}

/** A whole IRI has its namespace in grey. */
function nameOf({ id, name }) {
  if (name !== id) return breakable(name);
  const bare = id.replace(/^https?:\/\//, "");
  const start = Math.max(bare.lastIndexOf("/"), bare.lastIndexOf("#")) + 1;
  if (start === 0 || start === bare.length) return breakable(bare);
  return [element("span.namespace", breakable(bare.slice(0, start))), element("wbr"), breakable(bare.slice(start))];
}

/** Lets a line break after an underscore or a slash, rather than within a word. */
const breakable = (text) => text.split(/(?<=[_/])/).map((piece, place) => [place > 0 && element("wbr"), piece]);

function literalView({ text, language, datatype }) {
  const suffix = language ? `@${language}` : BARE.has(datatype) ? null : datatype;
  const value = element("bdi", { lang: language || null }, text === "" ? '""' : text);
  return element("span.literal", { title: datatype }, value, suffix && element("span.suffix", suffix));
}
