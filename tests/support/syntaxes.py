"""One ontology with every construct of OWL 2, and a small one in every syntax."""

from tests.support.reading import EX, NAMESPACES, PREFIXES, functional, manchester, owl_xml, rdf_xml, turtle

RICH_FUNCTIONAL = f"Prefix(xsd:=<{PREFIXES['xsd']}>) Prefix(rdfs:=<{PREFIXES['rdfs']}>)\n" + functional(r"""
Annotation(rdfs:comment "about \"all\" \\ this"@en)
Declaration(Class(:A)) Declaration(Class(:B)) Declaration(Class(:C)) Declaration(Datatype(:T))
Declaration(ObjectProperty(:p)) Declaration(ObjectProperty(:q)) Declaration(DataProperty(:d))
Declaration(DataProperty(:e)) Declaration(AnnotationProperty(:note))
Declaration(NamedIndividual(:x)) Declaration(NamedIndividual(:y))
# a comment (with a bracket
SubClassOf(Annotation(:note "why") :A ObjectUnionOf(ObjectIntersectionOf(:B ObjectComplementOf(:C)) ObjectOneOf(:x :y)))
SubClassOf(:A ObjectSomeValuesFrom(ObjectInverseOf(:p) ObjectAllValuesFrom(:q :B)))
SubClassOf(:A ObjectHasValue(:p :x)) SubClassOf(:A ObjectHasSelf(:p))
SubClassOf(:A ObjectMinCardinality(1 :p)) SubClassOf(:A ObjectExactCardinality(2 :p :B))
SubClassOf(:A DataMaxCardinality(3 :d)) SubClassOf(:A DataMinCardinality(1 :d :T))
SubClassOf(:A DataHasValue(:d "1.5"^^xsd:decimal))
SubClassOf(:A DataAllValuesFrom(:d DataUnionOf(DataComplementOf(:T) DataOneOf("1"^^xsd:integer "a"))))
SubClassOf(ObjectSomeValuesFrom(:p :A) :B)
EquivalentClasses(:B :C) DisjointClasses(:A :B :C) DisjointUnion(:A :B :C) HasKey(:A (:p) (:d))
SubObjectPropertyOf(:p :q) SubObjectPropertyOf(ObjectPropertyChain(:p ObjectInverseOf(:q)) :p)
EquivalentObjectProperties(:p :q) DisjointObjectProperties(:p :q) InverseObjectProperties(:p :q)
ObjectPropertyDomain(:p :A) ObjectPropertyRange(:p :B)
FunctionalObjectProperty(:p) InverseFunctionalObjectProperty(:p) TransitiveObjectProperty(:p)
SymmetricObjectProperty(:p) AsymmetricObjectProperty(:p) ReflexiveObjectProperty(:p) IrreflexiveObjectProperty(:p)
SubDataPropertyOf(:d :e) EquivalentDataProperties(:d :e) DisjointDataProperties(:d :e) FunctionalDataProperty(:d)
DataPropertyDomain(:d :A) DataPropertyRange(:d DataIntersectionOf(:T xsd:integer))
DatatypeDefinition(:T
  DatatypeRestriction(xsd:integer xsd:maxExclusive "9"^^xsd:integer xsd:minInclusive "-1"^^xsd:integer))
AnnotationAssertion(:note :A "a class") SubAnnotationPropertyOf(:note rdfs:comment) AnnotationPropertyDomain(:note :A)
ClassAssertion(:A :x) ClassAssertion(ObjectComplementOf(:B) :x) SameIndividual(:x :y) DifferentIndividuals(:x :y)
ObjectPropertyAssertion(:p :x :y) DataPropertyAssertion(:d :x "2.5"^^xsd:float)
NegativeObjectPropertyAssertion(:q :x :y) NegativeDataPropertyAssertion(:e :x "true"^^xsd:boolean)
DLSafeRule(Body(ClassAtom(:A Variable(:v)) DataPropertyAtom(:d Variable(:v) Variable(:w)))
  Head(ObjectPropertyAtom(:p Variable(:v) :x)))
""")

RICH_MANCHESTER = manchester(r"""
Annotations: rdfs:comment "about \"all\" \\ this"@en
Class: A
  Annotations: note "a class"
  SubClassOf: Annotations: note "why" B and not C or {x, y}, inverse (p) some (q only B), p value x, p Self,
    p min 1, p exactly 2 B, d max 3, d min 1 T, d value 1.5, d only (not T or {1, "a"})
  DisjointUnionOf: B, C
  HasKey: p, d
Class: B EquivalentTo: C  # a comment, with a comma
Class: C
Class: p some A SubClassOf: B
DisjointClasses: A, B, C
ObjectProperty: p
  SubPropertyOf: q SubPropertyChain: p o inverse q EquivalentTo: q DisjointWith: q InverseOf: q Domain: A Range: B
  Characteristics: Functional, InverseFunctional, Transitive, Symmetric, Asymmetric, Reflexive, Irreflexive
ObjectProperty: <http://example.org/q>
DataProperty: d
  SubPropertyOf: e EquivalentTo: e DisjointWith: e Characteristics: Functional Domain: A Range: T and integer
DataProperty: :e
Datatype: T EquivalentTo: xsd:integer[<9, >= -1]
AnnotationProperty: note SubPropertyOf: rdfs:comment Domain: A
Individual: x Types: A, not B SameAs: y DifferentFrom: y Facts: p y, d 2.5f, not q y, not e true
Individual: y
Rule: A(?v), d(?v, ?<http://example.org/w>) -> p(?v, x)
""")

_OWL, _RDF, _RDFS = PREFIXES["owl"], PREFIXES["rdf"], PREFIXES["rdfs"]
_LINES = [
    f"<{EX}o> <{_RDF}type> <{_OWL}Ontology>",
    f"<{EX}Café> <{_RDF}type> <{_OWL}Class>",
    f"<{EX}Café> <{_RDFS}subClassOf> _:n",
    f"_:n <{_RDF}type> <{_OWL}Class>",
    f"_:n <{_OWL}complementOf> <{EX}B>",
    f'<{EX}Café> <{_RDFS}label> "thé\\nvert"@FR',
]
_TURTLE = ''':o a owl:Ontology .
:Café a owl:Class; rdfs:subClassOf [a owl:Class; owl:complementOf :B]; rdfs:label """thé\nvert"""@fr .'''
_RDF_XML = """<owl:Ontology rdf:about="o"/><owl:Class rdf:about="Café">
<rdfs:subClassOf><owl:Class><owl:complementOf rdf:resource="B"/></owl:Class></rdfs:subClassOf>
<rdfs:label xml:lang="fr">thé\nvert</rdfs:label></owl:Class>"""

SMALL = {
    "Turtle": turtle(_TURTLE),
    "TriG": turtle(f":g {{ {_TURTLE} }}"),
    "N-Triples": "".join(f"{line} .\n" for line in _LINES),
    "N-Quads": "".join(f"{line} {f'<{EX}g>' * (index > 2)} .\n" for index, line in enumerate(_LINES)),
    "N-Triples, then Turtle": f"{_LINES[1]} .\n" + turtle(_TURTLE),
    "RDF/XML": rdf_xml(_RDF_XML),
    "RDF/XML with entities": f"""<!DOCTYPE rdf:RDF [<!ENTITY e '{EX}'> <!ENTITY c "&e;Café">]>
        <rdf:RDF {NAMESPACES} xml:base="&e;">{_RDF_XML.replace("Café", "&c;")}</rdf:RDF>""",
    "JSON-LD": f"""{{"@context": {{"@base": "{EX}", "owl": "{_OWL}", "rdfs": "{_RDFS}"}}, "@graph": [
        {{"@id": "o", "@type": "owl:Ontology", "unmapped": 1}},
        {{"@id": "Café", "@type": "owl:Class", "rdfs:label": {{"@value": "thé\\nvert", "@language": "fr"}},
          "rdfs:subClassOf": {{"@type": "owl:Class", "owl:complementOf": {{"@id": "B"}}}}}}]}}""",
    "functional": functional("""Declaration(Class(:Café)) SubClassOf(:Café ObjectComplementOf(:B))
        AnnotationAssertion(rdfs:label :Café "thé\nvert@fr"^^rdf:PlainLiteral)"""),
    "Manchester": manchester('Class: Café SubClassOf: not B Annotations: rdfs:label "thé\nvert"@fr'),
    "OWL/XML": owl_xml(f"""<Prefix name="" IRI="{EX}"/><Declaration><Class IRI="Café"/></Declaration>
        <SubClassOf><Class abbreviatedIRI=":Café"/><ObjectComplementOf><Class IRI="B"/></ObjectComplementOf>
        </SubClassOf><AnnotationAssertion><AnnotationProperty abbreviatedIRI="rdfs:label"/><IRI>Café</IRI>
        <Literal xml:lang="fr" datatypeIRI="{_RDF}PlainLiteral">thé\nvert</Literal></AnnotationAssertion>"""),
}
