// The query box, with its examples. What it asks is kept in the address, so that it can be shared.

import { addressOf, setTitle } from "./address.js";
import { button, element, fill, sentence } from "./dom.js";
import { Editor } from "./editor.js";
import { load, loaded, notice, waiting } from "./parts.js";
import { previewView, resultView } from "./results.js";
import { ask, latestOnly } from "./server.js";
import { highlighted } from "./syntax.js";
import { explanationView } from "./why.js";

const RELATIONS = {
  instances: "Instances",
  subclasses: "Subclasses",
  superclasses: "Superclasses",
  equivalents: "Equivalents",
};
const MODES = {
  expression: { title: "Class expression", syntax: "manchester", hint: "Person and worksFor some Department" },
  sparql: { title: "SPARQL", syntax: "sparql", hint: "SELECT ?x { ?x a owl:Thing }" },
  why: { title: "Explain", syntax: "manchester", hint: "ada Type Chair, or Chair SubClassOf Person" },
};
const modeOf = (asked) => (asked === "sparql" || asked === "why" ? asked : "expression");

// What was typed in each mode outlasts a visit to another view.
const drafts = { expression: "", sparql: "", why: "" };
let lastAsked = "instances";

export function queryView(fields, signal) {
  setTitle("Query");
  return new QueryBox(fields, signal).nodes;
}

/** Links to queries. `wanted` picks among them by what they ask. */
export function examplesView(examples, wanted = () => true) {
  const links = examples
    .filter((one) => wanted(one.ask))
    .map(({ ask: asked, title, text }) => {
      const code = element("code", highlighted(text.replace(/\s*\n\s*/g, " "), MODES[modeOf(asked)].syntax));
      return element(
        "li",
        element("a", { href: addressOf("query", { ask: asked, text }) }, element("span", title), code),
      );
    });
  return links.length ? element("ul.examples", links) : element("p.muted", "This store suggests none.");
}

function choices(name, label, titles, chosen, onchange) {
  const options = Object.entries(titles).map(([value, title]) =>
    element(
      "label",
      element("input", { type: "radio", name, value, checked: value === chosen }),
      element("span", title),
    ),
  );
  return element(`div.choices.${name}`, { role: "radiogroup", "aria-label": label, onchange }, options);
}

class QueryBox {
  #editor = new Editor(() => this.#submit());
  #mistake = element("div", { id: "mistake" });
  #output = element("div.output", { "aria-live": "polite" });
  #examples = element("details.card");
  #keys = element("span.keys");
  #direct;
  #relations;
  #options;
  #mode;
  #signal;
  #nextRun;

  constructor(fields, signal) {
    const asked = fields.ask ?? (fields.text ? "instances" : lastAsked);
    const titles = Object.fromEntries(Object.entries(MODES).map(([mode, { title }]) => [mode, title]));
    const rerun = () => (this.#output.hasChildNodes() ? this.#submit() : this.#showOptions());
    this.#signal = signal;
    this.#nextRun = latestOnly(signal);
    this.#direct = element("input", { type: "checkbox", checked: fields.direct === "true", onchange: rerun });
    this.#relations = choices(
      "relation",
      "What to find",
      RELATIONS,
      Object.hasOwn(RELATIONS, asked) ? asked : "instances",
      rerun,
    );
    this.#options = element("div.options", this.#relations, element("label.check", this.#direct, " Direct only"));
    const actions = element(
      "div.actions",
      this.#options,
      this.#keys,
      button(".primary", () => this.#submit(), "Run"),
    );
    const modes = choices("mode", "Kind of query", titles, modeOf(asked), ({ target }) => this.#switchTo(target.value));
    const box = element("section.card.query", modes, this.#editor.node, this.#mistake, actions);
    this.nodes = [element("h1.unseen", "Query"), box, this.#output, this.#examples];

    const { field } = this.#editor;
    field.setAttribute("aria-describedby", "mistake");
    field.addEventListener("input", () => (drafts[this.#mode] = field.value));
    field.classList.toggle("takes-focus", !fields.text);
    if (fields.text) drafts[modeOf(asked)] = fields.text;
    this.#setMode(modeOf(asked));
    if (fields.text?.trim()) this.#run(/^\d{1,15}$/.test(fields.offset) ? Number(fields.offset) : 0, false);
  }

  get #question() {
    const asked = this.#mode === "expression" ? this.#relations.querySelector(":checked").value : this.#mode;
    const direct = this.#mode === "expression" && asked !== "equivalents" && this.#direct.checked;
    return { ask: asked, text: this.#editor.text, direct };
  }

  #switchTo(mode) {
    this.#nextRun();
    fill(this.#output).removeAttribute("aria-busy");
    fill(this.#mistake);
    this.#setMode(mode);
    this.#remember({ ask: this.#question.ask });
  }

  #setMode(mode) {
    const { title, syntax, hint } = MODES[mode];
    this.#mode = mode;
    this.#editor.set(drafts[mode], syntax);
    Object.assign(this.#editor.field, { ariaLabel: mode === "why" ? "Axiom to explain" : title, placeholder: hint });
    fill(this.#keys, element("kbd", mode === "sparql" ? "Ctrl+Enter" : "Enter"), " runs");
    this.#showOptions();
    const list = async () =>
      examplesView((await ask("examples", {}, this.#signal)).examples, (one) => modeOf(one) === mode);
    fill(this.#examples, element("summary", "Examples from this ontology"), loaded("div", this.#signal, list)).open =
      true;
  }

  #showOptions() {
    lastAsked = this.#question.ask;
    this.#options.hidden = this.#mode !== "expression";
    this.#direct.disabled = lastAsked === "equivalents";
  }

  #remember(fields) {
    const address = addressOf("query", fields);
    if (address !== location.hash) history.pushState(null, "", address);
  }

  #submit() {
    this.#showOptions();
    if (!this.#editor.text.trim()) return this.#editor.field.focus();
    this.#remember(this.#question);
    this.#run(0, true);
  }

  #run(offset, afresh) {
    const [question, signal] = [this.#question, this.#nextRun()];
    setTitle(question.text);
    this.#editor.set(question.text, MODES[this.#mode].syntax);
    this.#examples.open = false;
    fill(this.#mistake);
    fill(this.#output, this.#running("Reasoning…"));
    load(this.#output, signal, async () => {
      if (question.ask === "why") {
        const explanation = await ask("why", { text: question.text }, signal);
        if (explanation.mistake) return this.#showMistake(explanation.mistake, question.text);
        return element("section.card", explanationView(explanation, question.text, signal));
      }
      let result = await ask("query", { ...question, offset, afresh, preview: offset === 0 }, signal);
      if (result.isPreview) {
        fill(this.#output, previewView(result, this.#running("These are the first rows. Finding the rest…"), signal));
        this.#output.removeAttribute("aria-busy");
        result = await ask("query", { ...question, afresh }, signal);
      }
      if (result.mistake) return this.#showMistake(result.mistake, question.text);
      const onPage = (next) => history.replaceState(null, "", addressOf("query", { ...question, offset: next }));
      return resultView(question, result, signal, onPage);
    });
  }

  #running(text) {
    const row = element("div.running", waiting(text));
    const stop = () => {
      this.#nextRun();
      this.#output.removeAttribute("aria-busy");
      row.replaceWith(notice("warning", "Stopped.", " The answer is not complete."));
      this.#editor.field.focus();
    };
    row.append(button("", stop, "Stop"));
    return row;
  }

  /** It is marked in the editor only while that still holds the text that was sent. */
  #showMistake({ cause, index }, text) {
    const place = index !== null && text === this.#editor.text && this.#editor.markMistake(index);
    const title = place ? `Line ${place.line}, column ${place.column}: ` : "";
    fill(this.#mistake, notice("error", title, sentence(cause)));
    return null;
  }
}
