// The picture of how a result came about: a bar for each stage, and between two bars the step that narrows it.

import { counted, element, number } from "./dom.js";

const NARROWEST = 3; // percent, so that one answer among a million still shows

export function funnelView(result) {
  const stages = stagesOf(result);
  const widest = Math.max(1, ...stages.map(size));
  const width = (stage) => (size(stage) ? Math.max(NARROWEST, (100 * size(stage)) / widest) : 0);
  const rows = stages.map((stage, place) => [
    place > 0 && [slope(width(stages[place - 1]), width(stage)), element("div.step", stage.step)],
    bar(stage, width(stage)),
    element("div.stage", element("strong", counted(size(stage), ...stage.noun)), legend(stage.parts)),
  ]);
  return element("figure.funnel", { "aria-label": "From candidates to answers" }, rows);
}

const size = (stage) => stage.parts.reduce((sum, part) => sum + part.count, 0);

/** Each has a `noun`, its `parts`, and the `step` that leads to it. */
function stagesOf({ funnel, total, answer }) {
  const whole = (noun, kind, count, step) => ({ noun, step, parts: [{ kind, count }] });
  if (funnel.classes !== undefined) {
    const step = "The reasoner compares the expression with the class hierarchy.";
    return [whole(["class", "classes"], "all", funnel.classes), whole(["answer"], "known", total, step)];
  }
  const isSparql = funnel.individuals === null;
  // Statements that need no entailment are read as they are, and count as known.
  const { candidates, known, accepted } =
    funnel.candidates || !isSparql ? funnel : { candidates: total, known: total, accepted: 0 };
  const knownPart = { kind: "known", count: known, label: "known from SQL" };
  const everyone = Math.max(funnel.individuals ?? 0, candidates);
  const last = isSparql
    ? "The rest of the query works on the matches."
    : "Only named individuals, or direct ones, are kept.";
  return [
    !isSparql && whole(["individual"], "all", everyone),
    {
      noun: ["candidate"],
      step: [
        element("b", "Filter: "),
        `SQL rules out ${everyone > candidates ? number(everyone - candidates) : "none"}.`,
      ],
      parts: [knownPart, { kind: "open", count: candidates - known, label: "to refine" }],
    },
    {
      noun: isSparql ? ["match", "matches"] : ["answer"],
      step: [element("b", "Refine: "), refinement(funnel, candidates - known)],
      parts: [knownPart, { kind: "proved", count: accepted, label: "proved" }],
    },
    answer === null && total !== known + accepted && whole(["row"], "known", total, last),
  ].filter(Boolean);
}

function refinement({ accepted, undecided, tableauRuns }, open) {
  if (open === 0) return "nothing is left to decide.";
  const refuted = Math.max(0, open - accepted - undecided);
  const verdicts = `the tableau proves ${number(accepted)} and refutes ${number(refuted)}`;
  const islands = tableauRuns ? `, on ${counted(tableauRuns, "island")}` : "";
  return `${verdicts}${islands}.${undecided ? ` It leaves ${number(undecided)} undecided.` : ""}`;
}

function bar({ parts }, width) {
  const segments = parts
    .filter((part) => part.count > 0)
    .map(({ kind, count }) => {
      const segment = element(`span.${kind}`);
      segment.style.flexGrow = count;
      return segment;
    });
  const node = element("div.bar", segments);
  node.style.width = `${width}%`;
  return node;
}

function slope(above, below) {
  const node = element("div.slope");
  const corners = [
    `${50 - above / 2}% 0`,
    `${50 + above / 2}% 0`,
    `${50 + below / 2}% 100%`,
    `${50 - below / 2}% 100%`,
  ];
  node.style.clipPath = `polygon(${corners.join(", ")})`;
  return node;
}

function legend(parts) {
  const shown = parts.filter((part) => part.label && part.count > 0);
  return shown.map(({ kind, count, label }) => element("span.key", element(`i.${kind}`), `${number(count)} ${label}`));
}
