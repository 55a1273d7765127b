// Starts the page, and shows the view that the address names.

import { currentAddress, setTitle } from "./address.js";
import { element, fill } from "./dom.js";
import { entityView } from "./entity.js";
import { overviewView } from "./overview.js";
import { notice } from "./parts.js";
import { queryView } from "./query.js";
import { startSearch } from "./search.js";
import { latestOnly, store } from "./server.js";
import { ClassTree } from "./tree.js";

const main = document.querySelector("main");
const tree = new ClassTree(document.querySelector("#tree"));
const nextView = latestOnly();

// A narrow screen shows the tree as a view of its own. A wide one has it beside the overview.
const VIEWS = new Map([
  ["overview", overviewView],
  ["classes", overviewView],
  ["query", queryView],
  ["entity", (fields, signal) => entityView(fields, signal, (iri) => tree.reveal(iri, signal))],
]);

function missingView() {
  setTitle("Not found");
  return notice("error", "There is no such page. ", element("a", { href: "#/" }, "Go to the overview."));
}

function show() {
  const { view, fields } = currentAddress();
  document.body.dataset.view = view;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.dataset.view === view ? "page" : null;
  tree.select(null);
  fill(main, (VIEWS.get(view) ?? missingView)(fields, nextView()));
  main.querySelector(".takes-focus")?.focus();
}

function startLabelSwitch(box) {
  const apply = () => document.body.classList.toggle("names", !box.checked);
  try {
    box.checked = localStorage.getItem("labels") !== "false";
    box.addEventListener("change", () => localStorage.setItem("labels", box.checked));
  } catch {
    // A browser that blocks storage only forgets the choice.
  }
  box.addEventListener("change", apply);
  apply();
}

addEventListener("hashchange", () => {
  // Whoever walks the tree by keyboard keeps their place in it.
  const staysInTree = document.activeElement.closest("#tree") && matchMedia("(min-width: 761px)").matches;
  if (!staysInTree) main.focus({ preventScroll: true });
  scrollTo(0, 0);
  show();
});
store.addEventListener("change", () => tree.start());
document.querySelector("#skip").addEventListener("click", () => main.focus());
startLabelSwitch(document.querySelector("#labels"));
startSearch(document.querySelector("#search"));
show();
tree.start();
