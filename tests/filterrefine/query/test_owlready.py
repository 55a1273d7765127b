import datetime
import types

import owlready2
import pytest
from owlready2 import And, ConstrainedDatatype, Inverse, Not, OneOf, Or, Thing, locstr

from filterrefine import InputError, KnowledgeBase
from tests.support.stores import local_names


@pytest.fixture(scope="module")
def pets():
    world = owlready2.World()
    base, pets = (world.get_ontology(f"http://example.org/{name}#") for name in ("base", "pets"))
    with base:
        animal = types.new_class("Animal", (Thing,))
    pets.imported_ontologies.append(base)
    with pets:
        cat = types.new_class("Cat", (animal,))
        types.new_class("feeds", (owlready2.ObjectProperty,))
        for name in ("age", "note", "born"):
            types.new_class(name, (owlready2.DataProperty,))
        tom = cat("tom", age=[3], note=[locstr('a "cat"\r\n', "en"), True], born=[datetime.date(2020, 1, 2)])
        tom.feeds = [tom]
        Thing("ann lee", feeds=[tom], age=[0.00001])
    return pets


@pytest.fixture(scope="module")
def kb(pets):
    with KnowledgeBase.open() as kb:
        kb.load(pets)
        yield kb


ANN = "ann%20lee"


@pytest.mark.parametrize(
    ("construct", "instances"),
    [
        (lambda o: o.imported_ontologies[0].Animal, ["tom"]),
        (lambda o: Thing, [ANN, "tom"]),
        (lambda o: o.Cat & o.feeds.some(o.Cat), ["tom"]),
        (lambda o: o.Cat | Not(o.Cat), [ANN, "tom"]),
        (lambda o: And([]), [ANN, "tom"]),
        (lambda o: Or([]), []),
        (lambda o: OneOf([o["ann lee"]]), [ANN]),
        (lambda o: o.feeds.value(o.tom), [ANN, "tom"]),
        (lambda o: Inverse(o.feeds).min(1), ["tom"]),
        (lambda o: o.feeds.has_self(), ["tom"]),
        (lambda o: o.feeds.only(o.Cat) | o.feeds.max(1, o.Cat) | o.feeds.exactly(1, Thing), []),
        (lambda o: o.age.some(int), ["tom"]),
        (lambda o: o.age.min(1), [ANN, "tom"]),
        (lambda o: o.age.value(0.00001), [ANN]),
        (lambda o: o.age.some(OneOf([3, 4])), ["tom"]),
        (lambda o: o.age.some(ConstrainedDatatype(float, min_exclusive=0, max_inclusive=0.5)), [ANN]),
        (lambda o: o.note.value(locstr('a "cat"\r\n', "en")) & o.note.value(True), ["tom"]),
        (lambda o: o.born.value(datetime.date(2020, 1, 2)), ["tom"]),
    ],
)
def test_constructs(kb, pets, construct, instances):
    found = kb.instances(construct(pets))
    assert (local_names(found), found.complete) == (instances, True)


def test_each_method_takes_its_objects(kb, pets):
    assert local_names(row["class"] for row in kb.types(pets.tom, direct=True)) == ["Cat"]
    assert local_names(row["class"] for row in kb.superclasses(pets.Cat)) == ["Animal", "Thing"]
    assert kb.explain(pets["ann lee"], pets.feeds.some(pets.Cat)).minimal
    assert kb.island(pets.tom, pets.Cat).individual == pets.tom.iri
    assert kb.decompose(1, satisfiable=[pets.Cat]).answers[0].holds


def test_a_world_is_its_ontologies_and_remove_leaves_the_imports(kb, pets):
    with KnowledgeBase.open() as other:
        assert other.load(pets.world) == kb.info().statements
        assert other.load(pets) == 0
        other.remove(pets)
        assert [one.iri for one in other.info().ontologies] == ["http://example.org/base"]
        other.remove(pets.world)
        assert other.info().statements == 0


def test_what_is_no_expression_is_refused(kb, pets):
    stranger = owlready2.World().get_ontology("http://example.org/other#")
    with stranger:
        dog = types.new_class("Dog", (Thing,))
    for wrong, message in (
        (dog, "unknown class"),
        (pets.tom, "must be text"),
        (3, "not int"),
        (pets.age.value(object()), "nor a value"),
        (pets.age.some(complex), "not a class"),
    ):
        with pytest.raises(InputError, match=message):
            kb.instances(wrong)
    with pytest.raises(InputError, match="axiom as text"):
        kb.explain(pets.tom)
