// The page of a class, an individual or a property, with its stated and its inferred facts.

import { addressOf, setTitle } from "./address.js";
import { element, fill, number } from "./dom.js";
import { errorNotice, incompleteNotice, load, loaded, notice, pager, waiting } from "./parts.js";
import { ask, latestOnly } from "./server.js";
import { glyph, phraseView, termView, wording } from "./terms.js";
import { whyButton } from "./why.js";

const NOTHING = "http://www.w3.org/2002/07/owl#Nothing";

/** `onClass` hears the IRI if it is that of a class. */
export function entityView({ id = "" }, signal, onClass) {
  return loaded("div.entity", signal, async () => {
    const entity = await ask("entity", { id }, signal);
    setTitle(entity.term.label ?? entity.term.name);
    if (entity.kinds.includes("class")) onClass(id);
    const notices = element("div");
    const sections = entity.sections.map(({ title }) => element("section.card", element("h2", title), waiting()));
    loadSections(entity, sections, notices, signal);
    return [heading(entity), notices, sections];
  });
}

function heading({ term, kinds, inManchester, inSparql }) {
  const link = (title, asked, text) => element("a.button", { href: addressOf("query", { ask: asked, text }) }, title);
  const pairs = `SELECT ?subject ?object {\n  ?subject ${inSparql} ?object\n}`;
  const query =
    inSparql &&
    {
      class: link("Query this class", "instances", inManchester),
      property: link("Query its values", "sparql", pairs),
      individual: link("Describe in SPARQL", "sparql", `DESCRIBE ${inSparql}`),
    }[term.kind];
  return element(
    "div.heading",
    element(
      "div",
      element("p.kind", glyph(term.kind), kinds.join(" and ")),
      element("h1", wording(term)),
      element("code", term.id),
    ),
    query,
  );
}

/** One after another, so that they share one warm connection and leave the server's other threads free. */
async function loadSections({ term, sections }, nodes, notices, signal) {
  const reasons = [];
  let unsatisfiable = null;
  for (const [place, { name, title }] of sections.entries()) {
    const fields = { id: term.id, section: name };
    try {
      const { groups, pageSize, reasons: more } = await ask("section", fields, signal);
      const total = groups.reduce((sum, group) => sum + group.total, 0);
      const views = groups.map((group) => groupView(group, pageSize, fields, signal));
      if (total) fill(nodes[place], element("h2", title, " ", element("span.total", number(total))), views);
      else nodes[place].remove();
      if (name === "equivalents" && groups[0]?.facts.some(({ phrase }) => phrase[0].id === NOTHING)) {
        unsatisfiable = notice("error", "This class is unsatisfiable.", " It can have no instance.");
      }
      reasons.push(...more);
      fill(notices, unsatisfiable, incompleteNotice(reasons, "This page"));
    } catch (error) {
      if (signal.aborted) return;
      fill(nodes[place], element("h2", title), errorNotice(error));
    }
  }
  if (!nodes.some((node) => node.parentNode))
    notices.append(element("p.muted", "The store says nothing more about it."));
}

function groupView(first, pageSize, fields, signal) {
  const node = element("div.facts");
  const nextPage = latestOnly(signal);
  const content = ({ facts, total }, offset) => [
    element(
      "ul",
      facts.map((fact) => factView(fact, signal)),
    ),
    pager({ offset, pageSize, total }, turnTo),
  ];

  function turnTo(offset) {
    const pageSignal = nextPage();
    load(node, pageSignal, async () => {
      const { groups, reasons } = await ask("section", { ...fields, group: first.key, offset }, pageSignal);
      return [content(groups[0] ?? { facts: [], total: 0 }, offset), incompleteNotice(reasons, "This list")];
    });
  }

  fill(node, content(first, 0));
  if (!first.property) return node;
  return element("div.group", element("h3", termView(first.property)), node);
}

function factView({ phrase, why }, signal) {
  const item = element(why ? "li.inferred" : "li.stated");
  const place = (panel) => item.appendChild(panel);
  const source = element("span.source", why ? ["inferred", whyButton(why, place, signal)] : "stated");
  return fill(item, element("div.fact", element("span.what", phraseView(phrase)), source));
}
