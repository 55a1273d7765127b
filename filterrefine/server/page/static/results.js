// The result of a query: its notices, its funnel, its rows and its downloads.

import { button, counted, element, fill, number } from "./dom.js";
import { funnelView } from "./funnel.js";
import { errorNotice, incompleteNotice, load, notice, pager, sentences } from "./parts.js";
import { ServerError, ask, latestOnly, post } from "./server.js";
import { termView } from "./terms.js";
import { whyButton } from "./why.js";

const FORMATS = {
  csv: ["CSV", "csv"],
  tsv: ["TSV", "tsv"],
  json: ["JSON", "json"],
  xml: ["XML", "xml"],
  turtle: ["Turtle", "ttl"],
  ntriples: ["N-Triples", "nt"],
  rdfxml: ["RDF/XML", "rdf"],
  jsonld: ["JSON-LD", "jsonld"],
};
const NOUNS = {
  instances: ["instance"],
  subclasses: ["subclass", "subclasses"],
  superclasses: ["superclass", "superclasses"],
  equivalents: ["equivalent class", "equivalent classes"],
  sparql: ["row"],
};

/** `onPage` hears the offset of each page that is turned to. */
export function resultView(question, result, signal, onPage) {
  const node = element("section.card.result");
  const nextPage = latestOnly(signal);

  function turnTo(offset) {
    const pageSignal = nextPage();
    onPage(offset);
    load(node, pageSignal, async () => {
      const page = await ask("query", { ...question, offset }, pageSignal);
      if (page.mistake) throw new ServerError(page.mistake.cause);
      return content(page);
    });
  }

  // Each page brings its own count and notices, since the store may have changed since the one before.
  function content(page) {
    const problem = element("div");
    const isExact = page.reasons.length === 0;
    return [
      element(
        "div.result-head",
        element("h2", headline(question, page)),
        element(isExact ? "span.badge.exact" : "span.badge.open", isExact ? "exact" : "may be incomplete"),
        element("span.muted", duration(page.seconds)),
        element("div.downloads", downloads(question, page, problem), linkButton()),
      ),
      problem,
      incompleteNotice(page.reasons, "This answer", undecidedView(page)),
      page.warnings.length > 0 && notice("warning", "Check the query:", sentences(page.warnings)),
      funnelView(page),
      page.answer === null && page.total > 0 && [pager(page, turnTo), table(page, signal)],
      page.total === 0 && isExact && question.ask === "instances" && openWorld(),
    ];
  }

  return fill(node, content(result));
}

export const previewView = (result, status, signal) => element("section.card.result", status, table(result, signal));

function headline(question, { answer, total, reasons }) {
  if (answer !== null) return answer ? "Yes" : reasons.length ? "Not proved" : "No";
  const [noun, plural] = NOUNS[question.ask].map((word) => (question.direct ? `direct ${word}` : word));
  return counted(total, noun, plural);
}

const duration = (seconds) => (seconds < 1 ? `${Math.ceil(seconds * 1000)} ms` : `${seconds.toFixed(1)} s`);

const openWorld = () =>
  element("p.muted", "No individual is entailed to be in this class. What does not follow is not thereby false.");

function table({ columns, rows }, signal) {
  const hasWhy = rows.some((row) => row.why);
  const heads = columns.map((column) => element("th", { scope: "col" }, column));
  const body = rows.map(({ cells, why }) => {
    const row = element(
      "tr",
      cells.map((cell) => element("td", termView(cell))),
    );
    const place = (panel) => {
      const holder = element("tr.opened", element("td", { colspan: columns.length + 1 }, panel));
      row.after(holder);
      return holder;
    };
    if (hasWhy) row.append(element("td.aside", why && whyButton(why, place, signal)));
    return row;
  });
  const head = element("tr", heads, hasWhy && element("th.aside", element("span.unseen", "explanation")));
  const rowsTable = element(hasWhy ? "table.fixed" : "table", element("thead", head), element("tbody", body));
  return element("div.scroller", { role: "region", "aria-label": "Rows", tabindex: hasWhy ? null : 0 }, rowsTable);
}

function undecidedView({ undecided, undecidedCount }) {
  if (!undecidedCount) return null;
  const items = undecided.map((row) =>
    element(
      "li",
      row.map((term) => [termView(term), " "]),
    ),
  );
  const rest =
    undecidedCount > undecided.length && element("li", `and ${number(undecidedCount - undecided.length)} more`);
  return element(
    "details",
    element("summary", counted(undecidedCount, "undecided candidate")),
    element("ul", items, rest),
  );
}

function downloads(question, { formats, reasons }, problem) {
  async function save(format) {
    try {
      const href = URL.createObjectURL(await (await post("download", { ...question, format })).blob());
      element("a", { href, download: `answers${reasons.length ? "-incomplete" : ""}.${FORMATS[format][1]}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
      fill(problem);
    } catch (error) {
      fill(problem, errorNotice(error));
    }
  }

  const buttons = Object.keys(FORMATS)
    .filter((format) => formats.includes(format))
    .map((format) => button(".plain", () => save(format), FORMATS[format][0]));
  return element(
    "div",
    { role: "group", "aria-label": "Download all rows" },
    element("span.muted", "Download"),
    buttons,
  );
}

function linkButton() {
  const control = button("", copy, "Copy link");

  async function copy() {
    try {
      await navigator.clipboard.writeText(location.href);
      fill(control, "Copied");
      setTimeout(() => fill(control, "Copy link"), 2000);
    } catch {
      // Browsers keep the clipboard from a page that came over plain HTTP from another machine.
      prompt("The link to this query:", location.href);
    }
  }

  return control;
}
