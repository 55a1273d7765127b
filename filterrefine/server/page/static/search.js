// The box in the header that finds the page of a name.

import { ask } from "./server.js";
import { Suggestions } from "./suggestions.js";
import { pageOf } from "./terms.js";

export function startSearch(container) {
  const field = container.querySelector("input");
  const suggestions = new Suggestions(field, go);
  container.append(suggestions.list);

  function go({ term }) {
    suggestions.close();
    field.value = "";
    location.hash = pageOf(term);
  }

  // The list may still be that of fewer letters, so the best match is asked for anew.
  async function goToBest() {
    const { matches } = await ask("names", { text: field.value }).catch(() => ({ matches: [] }));
    if (matches.length) go(matches[0]);
  }

  field.addEventListener("input", () => {
    if (field.value.trim()) suggestions.request({ text: field.value }, { emptyText: "No name or label matches." });
    else suggestions.close();
  });
  field.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    if (suggestions.handle(event)) event.preventDefault();
    else if (event.key === "Enter" && suggestions.hasActive) suggestions.accept();
    else if (event.key === "Enter" && field.value.trim()) goToBest();
  });
  addEventListener("keydown", (event) => {
    if (event.key === "/" && !event.target.matches("textarea, input[type=text]") && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      field.focus();
    }
  });
}
