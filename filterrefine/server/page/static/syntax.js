// The words of Manchester syntax and SPARQL, for colouring and completion. The server does the parsing.

import { element } from "./dom.js";

export const KEYWORDS = {
  manchester: `and or not that some only value min max exactly Self inverse Type SubClassOf EquivalentTo DisjointWith
    SubPropertyOf InverseOf Domain Range SameAs DifferentFrom HasKey`.split(/\s+/),
  sparql: `SELECT ASK CONSTRUCT DESCRIBE WHERE DISTINCT REDUCED PREFIX BASE FROM NAMED GRAPH OPTIONAL UNION MINUS FILTER
    BIND VALUES AS NOT IN EXISTS GROUP ORDER BY HAVING ASC DESC LIMIT OFFSET COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT
    STR LANG REGEX CONTAINS BOUND a`.split(/\s+/),
};

const oneOf = (...patterns) => new RegExp(patterns.map((pattern) => pattern.source).join("|"), "gu");

// A string or a quoted label that is still being typed runs to the end of its line.
const TOKENS = {
  manchester: oneOf(
    /(?<string>"(?:[^"\\\n]|\\.)*"?)/,
    /(?<number>[+-]?\d[\d.]*\b)/,
    /(?<name><[^\s<>=\d][^\s<>]*>?|'(?:[^'\\\n]|\\.)*'?|[^\s(){}[\],"<>^=]+)/,
  ),
  sparql: oneOf(
    /(?<comment>#.*)/,
    /(?<string>"(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.)*'?)/,
    /(?<variable>[?$][\p{L}\d_]*)/u,
    /(?<number>\d[\d.]*\b)/,
    /(?<name><[^\s<>=?\d][^\s<>]*>?|[\p{L}_:][\p{L}\d_:-]*)/u,
  ),
};

export const isKeyword = (word, syntax) =>
  KEYWORDS[syntax].some((keyword) => keyword === word || (syntax === "sparql" && keyword === word.toUpperCase()));

/** Each has a `kind`, its `text` and the index of its `start`. Spaces and punctuation are passed over. */
export function* tokens(text, syntax) {
  for (const match of text.matchAll(TOKENS[syntax])) {
    const kind = Object.keys(match.groups).find((name) => match.groups[name] !== undefined);
    yield { kind, text: match[0], start: match.index };
  }
}

export function highlighted(text, syntax) {
  const pieces = [];
  let end = 0;
  for (const token of tokens(text, syntax)) {
    const kind = token.kind === "name" && isKeyword(token.text, syntax) ? "keyword" : token.kind;
    pieces.push(text.slice(end, token.start), kind === "name" ? token.text : element(`span.${kind}`, token.text));
    end = token.start + token.text.length;
  }
  return [...pieces, text.slice(end)];
}
