"""The examples that end each command's `--help`. They run in a checkout, in this order."""

EXAMPLES = {
    "load": ["fr-query load university.db data/university.ttl"],
    "info": ["fr-query info university.db", "fr-query info university.db --format json"],
    "instances": [
        "fr-query instances university.db 'Person and headOf some Department'",
        "fr-query instances university.db Faculty --direct --labels",
    ],
    "types": ["fr-query types university.db ada --direct"],
    "subclasses": [
        "fr-query subclasses university.db Person --direct",
        "fr-query subclasses university.db 'takesCourse some Course'",
    ],
    "superclasses": [
        "fr-query superclasses university.db 'Professor and headOf some Department'",
        "fr-query superclasses university.db 'Person and takesCourse some Course' --equivalent",
    ],
    "sparql": ["fr-query sparql university.db 'SELECT ?name { ?x a :Mentor ; rdfs:label ?name }'"],
    "check": ["fr-query check university.db"],
    "explain": [
        "fr-query explain university.db 'GraduateStudent SubClassOf Person'",
        "fr-query explain university.db 'ada memberOf computing'",
        "fr-query explain university.db ada Chair",
    ],
    "classify": ["fr-query classify university.db --labels"],
    "export": ["fr-query export university.db --inferred --output inferred.ttl"],
    "serve": ["fr-query serve university.db --port 8080"],
    "approximate": ["fr-query approximate university.db"],
    "island": ["fr-query island university.db ada --query Mentor --output ada.svg"],
    "partition": ["fr-query partition university.db --output pieces"],
    "decompose": ["fr-query decompose university.db --parts 2 --subclass Chair Person"],
    "eval": ["fr-query eval data/university.toml --filter both --islands bounds --scale 1"],
    "remove": ["fr-query remove university.db data/university.ttl"],
    "completion": [
        'eval "$(fr-query completion bash)"',
        'eval "$(fr-query completion zsh)"',
        "fr-query completion fish | source",
    ],
}


def epilog(command: str) -> str:
    """Click keeps the lines of a paragraph that starts with a backspace."""
    examples = EXAMPLES[command]
    return "\n".join(["\b", f"Example{'s' * (len(examples) > 1)}:", *(f"  {line}" for line in examples)])
