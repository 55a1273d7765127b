// Building elements. Strings become text nodes, so nothing from the store is ever read as markup.

/** As in `element("a.term", { href, onclick }, "text", child)`. Whatever is null or false is left out. */
export function element(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  if (classes.length) node.classList.add(...classes);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (isPresent(value)) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, ...rest);
}

/** Replaces the children of a node. */
export function fill(node, ...children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) if (isPresent(child)) fragment.append(child);
  node.replaceChildren(fragment);
  return node;
}

export const button = (selector, onclick, ...children) =>
  element(`button${selector}`, { type: "button", onclick }, ...children);

export const number = (value) => value.toLocaleString("en");

export const counted = (count, noun, plural = `${noun}s`) => `${number(count)} ${count === 1 ? noun : plural}`;

/** The server's messages are clauses without a capital or a full stop. A name at the start stays as it is. */
export const sentence = (text) =>
  text.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase()) + (/[.?!]$/.test(text) ? "" : ".");

const isPresent = (value) => value !== null && value !== undefined && value !== false;
