// The first view: what the store holds, whether it is consistent, and some queries to start from.

import { setTitle } from "./address.js";
import { counted, element, number, sentence } from "./dom.js";
import { card, loaded, notice, sentences } from "./parts.js";
import { examplesView } from "./query.js";
import { ask } from "./server.js";
import { termView } from "./terms.js";
import { statementsView } from "./why.js";

const LISTED = 5; // entries of a list before the rest is folded away
const BADGES = { consistent: "exact", undecided: "open", inconsistent: "no" };

export function overviewView(fields, signal) {
  setTitle("Overview");
  return loaded("div", signal, async () => {
    const info = await ask("overview", {}, signal);
    const isUsable = info.statements > 0 && info.consistency !== "inconsistent";
    const examples = async () => examplesView((await ask("examples", {}, signal)).examples);
    const badge = element(
      `span.badge.${BADGES[info.consistency]}`,
      info.consistency.replace("undecided", "consistency undecided"),
    );
    setTitle(info.title);
    return [
      element("div.heading", element("h1", info.title), badge),
      info.statements === 0 &&
        notice(
          "warning",
          "This store is empty.",
          " Add files with ",
          element("code", "fr-query load"),
          ", and reload this page.",
        ),
      info.caveats.length > 0 &&
        notice("warning", "Answers from this store may be incomplete:", sentences(info.caveats)),
      info.consistency === "inconsistent" && conflictCard(signal),
      figures(info),
      element("div.columns", isUsable && largest(info), about(info)),
      isUsable && card("Try a query", loaded("div", signal, examples)),
      sources(info),
    ];
  });
}

function figures(info) {
  const figure = (count, label) => element("div.card", element("dt", label), element("dd", number(count)));
  return element(
    "dl.figures",
    figure(info.statements, "statements"),
    figure(info.axioms, "axioms"),
    figure(info.classes, "classes"),
    figure(info.object_properties + info.data_properties, "properties"),
    figure(info.individuals, "individuals"),
    figure(info.graphs, "named graphs"),
  );
}

function conflictCard(signal) {
  const conflict = async () => {
    const { statements, minimal, warnings } = await ask("conflict", {}, signal);
    const remedy = minimal ? ", and taking out any one of them ends this conflict" : "";
    return [
      statements.length > 0 && [
        element("p", `These statements cannot all be true${remedy}.`),
        statementsView(statements),
      ],
      warnings.map((warning) => notice("warning", sentence(warning))),
    ];
  };
  return [
    notice(
      "error",
      "The knowledge base is inconsistent.",
      " Everything would follow from it, so no query is answered.",
    ),
    card("A conflict", loaded("div", signal, conflict, "Finding the conflict…")),
  ];
}

function largest({ largest_classes: classes, terms }) {
  if (!classes.length) return null;
  const rows = classes.map(({ iri, known, possible }) => {
    const share = element("span.share");
    share.style.width = `${(100 * known) / classes[0].known}%`;
    const range = possible === null ? " or more" : possible > known && ` to ${number(possible)}`;
    return element("li", termView(terms[iri]), share, element("span.amount", number(known), range));
  });
  const isRange = classes.some(({ known, possible }) => possible !== known);
  const note = "These sizes come from the bounds alone. The tree has the exact number of named instances.";
  return card("Largest classes", element("ul.ranking", rows), isRange && element("p.muted.note", note));
}

function about(info) {
  const properties = ["object", "data", "annotation"].map((kind) => `${number(info[`${kind}_properties`])} ${kind}`);
  const constructs = element("span.muted", info.constructs.join(", "));
  return detailsCard("About this store", {
    Expressivity: [[element("strong", info.expressivity), " ", constructs]],
    Properties: [properties.join(", ")],
    Bounds: info.consistency === "inconsistent" ? [] : bounds(info),
    File: [`${info.path}, format ${info.format}, ${inUnits(info.bytes)}`],
  });
}

function sources(info) {
  const imports = [...info.imports].sort((one, other) => one.loaded - other.loaded);
  const graph = ({ iri, statements }) => [termView(info.terms[iri]), ` (${counted(statements, "statement")})`];
  return detailsCard("What was loaded", {
    Ontologies: info.ontologies.map((iri) => termView(info.terms[iri])),
    Imports: imports.map((one) => [one.iri, " ", !one.loaded && element("span.badge.open", "missing")]),
    "Largest graphs": info.largest_graphs.map(graph),
    "Outside OWL 2 DL": info.outside_owl2_dl.length ? info.outside_owl2_dl : ["nothing found"],
  });
}

/** `lists` has the entries for each heading. An empty one is left out. */
function detailsCard(title, lists) {
  const shown = Object.entries(lists).filter(([, entries]) => entries.length);
  const rows = shown.map(([heading, entries]) => [element("dt", heading), element("dd", folded(entries))]);
  return card(title, element("dl.details", rows));
}

function bounds({
  known_memberships: known,
  open_memberships: open,
  open_individuals: individuals,
  deferred_classes: deferred,
}) {
  const left = open
    ? `${number(open)} more, of ${counted(individuals, "individual")}, left to the tableau`
    : "none left open";
  const lines = [`${counted(known, "class membership")} known; ${left}`];
  return deferred
    ? [...lines, `${counted(deferred, "defined class", "defined classes")} bounded only when asked for`]
    : lines;
}

function folded(entries) {
  const list = (some) =>
    element(
      "ul",
      some.map((entry) => element("li", entry)),
    );
  const rest = entries.slice(LISTED);
  return [
    list(entries.slice(0, LISTED)),
    rest.length > 0 && element("details", element("summary", `${number(rest.length)} more`), list(rest)),
  ];
}

function inUnits(bytes) {
  const [factor, unit] = bytes >= 1e9 ? [1e9, "GB"] : bytes >= 1e6 ? [1e6, "MB"] : [1e3, "kB"];
  return `${(bytes / factor).toFixed(1)} ${unit}`;
}
