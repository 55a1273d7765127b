// Why something follows: the statements that it needs, and the island of its individual.

import { button, counted, element, sentence } from "./dom.js";
import { incompleteNotice, loaded, notice, sentences } from "./parts.js";
import { ServerError, ask } from "./server.js";
import { phraseView, showsLabels } from "./terms.js";

const SMALLEST_SCALE = 0.8; // of a picture, beyond which it scrolls

/** Opens and closes the explanation of an axiom. `place` puts it into the page, and returns the node to hide. */
export function whyButton(text, place, signal) {
  let holder = null;
  const control = button(".why", toggle, "why?");
  control.ariaExpanded = "false";

  async function explain() {
    const explanation = await ask("why", { text }, signal);
    if (explanation.mistake) throw new ServerError(explanation.mistake.cause);
    return explanationView(explanation, text, signal);
  }

  function toggle() {
    if (holder) holder.hidden = !holder.hidden;
    else holder = place(loaded("div.panel", signal, explain, "Finding a proof…"));
    control.ariaExpanded = String(!holder.hidden);
  }

  return control;
}

export function explanationView(explanation, text, signal) {
  const { entailed, conclusion, stage, statements, minimal, reasons, hasIsland } = explanation;
  const [kind, verdict] =
    entailed === null ? ["open", "undecided"] : entailed ? ["exact", "entailed"] : ["no", "not entailed"];
  const island = async () => islandView(await ask("island", { text, labels: showsLabels() }, signal));
  return element(
    "div.explanation",
    element("p.conclusion", element(`span.badge.${kind}`, verdict), " ", phraseView(conclusion)),
    element("p.muted", stage),
    reasons.length > 0 && notice("warning", "This is not the whole story:", sentences(reasons)),
    statements?.length > 0 && [
      element(
        "h3",
        minimal ? "It follows from these statements, and needs each of them" : "It follows from these statements",
      ),
      statementsView(statements),
    ],
    statements?.length === 0 && element("p", "It holds in every knowledge base."),
    hasIsland && [element("h3", "Island"), loaded("div", signal, island, "Cutting the island…")],
  );
}

/** The assertions beside the axioms. */
export function statementsView(statements) {
  const column = (title, isAssertion) => {
    const items = statements
      .filter((one) => one.isAssertion === isAssertion)
      .map((one) => element("li", phraseView(one.phrase)));
    return items.length > 0 && element("div", element("h4", title), element("ul", items));
  };
  return element("div.statements", column("Data", true), column("Terminology", false));
}

function islandView({ picture, assertions, individuals, isCut, reasons, problem }) {
  if (problem) return notice("warning", "The island is not shown. ", sentence(problem));
  const size = `${counted(assertions, "assertion")} about ${counted(individuals, "individual")}`;
  const role = reasons.length ? "were found" : "decide it as all the data would";
  const cut = isCut ? " The picture shows only the nearest." : "";
  // As an image, the picture can run no script whatever it holds.
  const image = element("img", {
    src: `data:image/svg+xml,${encodeURIComponent(picture)}`,
    alt: `The island: ${size}`,
  });
  const scroller = element(
    "div.scroller",
    { role: "region", "aria-label": "Picture of the island", tabindex: 0 },
    image,
  );
  image.addEventListener("load", () => {
    image.style.minWidth = `${image.naturalWidth * SMALLEST_SCALE}px`;
    // The individual is drawn at half height.
    scroller.scrollTop = (scroller.scrollHeight - scroller.clientHeight) / 2;
  });
  return element(
    "figure.island",
    element("figcaption.muted", `These ${size}, known classes included, ${role}.${cut}`),
    scroller,
    incompleteNotice(reasons, "This island"),
  );
}
