"""Random rules over random rows: each entrance finds what `rule_reading` expects of it."""

from dataclasses import replace
from datetime import date

import pytest
from django.db import transaction
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import eon
import eon.rules
from tests.agreement import rule_entrances as enter
from tests.agreement.agreement_app.models import Fair, Stand
from tests.agreement.rule_entrances import CONTEXT, DECL, MANY
from tests.agreement.rule_reading import Said, issues

pytestmark = pytest.mark.django_db

FAIRS = {1: {"pk": 1, "is_free": True}, 2: {"pk": 2, "is_free": False}}
STANDS = {pk: {"pk": pk, "fair": FAIRS[fair]} for pk, fair in {1: 2, 2: 1, 3: 1}.items()}
#: The first of each is its default.
TERMS = {
    "kind": ["person", "firm"],
    "name": ["", "ada", "bob"],
    "alias": ["", "ada", "bob"],
    "count": [None, 0, 2, 5],
    "limit": [2, None, 0, 5],
    "terms": [False, True],
    "consent": [None, False, True],
    "day": [None, date(2001, 1, 1), date(2002, 1, 1), date(2999, 1, 1)],
    "address": [None, {"city": "Rome"}, {"city": "Oslo"}],
    "fair": [None, 1, 2],
    "stand": [None, 1, 2],
    "extras": [[], [1], [2, 3], [3, 2], [1, 2]],
    "lines": [[], [2], [2, 3], [5]],
}
DEFAULTS = {key: terms[0] for key, terms in TERMS.items()}
#: A term that its field refuses, and the code.
REFUSED = {
    "name": ("barbara", "max_length"),
    "count": (-1, "min_value"),
    "limit": (10, "max_value"),
}


@pytest.fixture(autouse=True)
def fairs():
    Fair.objects.bulk_create(Fair(**each) for each in FAIRS.values())
    Stand.objects.bulk_create(Stand(pk=pk, fair_id=e["fair"]["pk"]) for pk, e in STANDS.items())


def values(terms):
    related = {"fair": FAIRS.get(terms["fair"]), "stand": STANDS.get(terms["stand"])}
    related["extras"] = [STANDS[pk] for pk in terms["extras"]]
    return terms | related | {"lines": [{"price": price} for price in terms["lines"]]}


def total(lines):
    return sum(each["price"] if isinstance(each, dict) else each.price for each in lines)


# Rules

ARGS = {"before": "stored:count", "is_free": "fair.is_free", "is_staff": "context:is_staff"}
functions = st.sampled_from(
    [
        lambda count=0, limit=4: count <= limit,
        lambda count, terms: count is None or terms,
        lambda name, alias: bool(name) == bool(alias),
        lambda consent: consent is not False,
        lambda lines, count: total(lines) == count,
        lambda extras, limit=1: len(extras) < limit,
        lambda count=0, before=1: count >= before,
        lambda is_free, kind: is_free or kind == "firm",
        lambda is_staff, terms: is_staff and terms,
    ]
)
CONSTANTS = {
    "kind": ["firm", "person", ("person", "firm")],
    "name": ["ada", ("ada", "bob")],
    "count": [0, None, (2, 5)],
    "terms": [True, False],
    "consent": [False, None, (True, False)],
    "day": [date(2001, 1, 1)],
    "address.city": ["Rome"],
    "fair": [1, (2, None)],
    "stand.fair": [1],
    "fair.is_free": [True, False],
}
matches = st.sampled_from(
    [
        (source + name, constant)
        for source in ("", "stored:")
        for name, constants in CONSTANTS.items()
        for constant in constants
    ]
)
OTHER_NAMES = ["fair.is_free", "address.city", "context:is_staff", "context:is_late"]
STORED_NAMES = ["stored:terms", "stored:fair", "stored:name", "stored:extras"]
clauses = st.one_of(
    st.sampled_from([*TERMS, *OTHER_NAMES, *STORED_NAMES]),
    st.lists(matches, min_size=1, max_size=2).map(dict),
    functions,
)
conditions = st.one_of(clauses, st.lists(clauses, min_size=1, max_size=2))


def naming(kinds, fewest, keys=tuple(TERMS)):
    names = st.lists(st.sampled_from(keys), min_size=fewest, max_size=3, unique=True)
    return st.builds(Said, st.sampled_from(kinds), names.map(tuple))


PAIRS = [("name", "alias"), ("count", "limit"), ("limit", "count"), ("fair", "stand.fair")]
bare_rules = st.one_of(
    naming(["Required", "Forbidden"], 1),
    naming(["AllOrNone", "AtLeastOne", "AtMostOne", "ExactlyOne"], 2),
    naming(["Immutable"], 1, [key for key in TERMS if key != "lines"]),
    st.builds(Said, st.sampled_from(["NotFuture", "NotPast"]), st.just(("day",))),
    st.builds(Said, st.sampled_from(["Same", "Different"]), st.sampled_from(PAIRS)),
    st.builds(
        Said,
        st.just("BelongsTo"),
        st.sampled_from([("stand", "fair"), ("extras", "fair"), ("extras", "stand.fair")]),
    ),
    st.builds(Said, st.just("Check"), function=functions),
)
options = st.one_of(
    st.just({}),
    st.fixed_dictionaries(
        {},
        optional={
            "when": conditions,
            "unless": conditions,
            "at": st.sampled_from(["", *TERMS]),
            "code": st.just("own"),
        },
    ),
)


@st.composite
def rules(draw):
    rule = replace(draw(bare_rules), **draw(options))
    return replace(rule, args={name: ARGS[name] for name in rule.reads() if name in ARGS})


def source(name, field=str):
    kind, _, path = name.rpartition(":")
    return {"": field, "stored": eon.Stored, "context": eon.Context}[kind](path)


def condition(said):
    if isinstance(said, list):
        return [*map(condition, said)]
    if isinstance(said, dict):
        return {source(name): wanted for name, wanted in said.items()}
    return source(said) if isinstance(said, str) else said


def declare(said):
    return getattr(eon.rules, said.kind)(
        *said.names or [said.function],
        when=condition(said.when),
        unless=condition(said.unless),
        args={name: source(each, eon.Ref) for name, each in (said.args or {}).items()},
        at=said.at,
        code=said.code,
    )


# Entrances


def verdicts(said, stored, changes, *, is_typed, is_on_model):
    """Yield each entrance's name, what it finds, and what it should.

    The rules stand on the model, or else on the serializer and the form.
    """
    declared = [*map(declare, said)]
    own = [] if is_on_model else declared
    whole = (stored or DEFAULTS) | changes
    refused = {k: code for k, (term, code) in REFUSED.items() if changes.get(k) == term}

    def expect(touched=TERMS, settable=TERMS, said=said, new=whole, old=stored, **options):
        old = old and values(old)
        found = issues(
            said,
            values(new),
            old,
            CONTEXT,
            touched=touched,
            settable=settable,
            failed=refused,
            **options,
        )
        return found | set(refused.items())

    yield "check", enter.by_record(declared, None, whole), expect(old=None)
    if stored:
        yield "update", enter.by_record(declared, stored, changes), expect(changes)
    else:
        yield "check of some", enter.by_record(declared, None, changes), expect()
    in_form = [each for each in said if "lines" not in {*each.fields(), each.at}]
    found = enter.by_form([*map(declare, in_form)], whole)
    yield "form", found, expect(said=in_form, old=None)

    declarations = {"eon_decl": DECL} if is_typed or "count" in refused else {}
    if is_on_model:
        declarations["eon_rules"] = declared
    with enter.exhibitor_model(**declarations) as model:
        pk = stored and enter.store(stored)
        method, data = "put" if stored else "post", enter.as_json(changes)
        cls = enter.exhibitor_serializer(model, TERMS, own)
        yield method, enter.by_api(cls, method, pk, enter.as_json(whole)), expect()
        yield f"{method} of some", enter.by_api(cls, method, pk, data), expect()
        if stored:
            yield "patch", enter.by_api(cls, "patch", pk, data), expect(changes)
            yield "JSON Patch", enter.by_json_patch(cls, pk, data), expect(changes)
        narrow = enter.exhibitor_serializer(model, changes, own)
        yield "few fields", enter.by_api(narrow, method, pk, data), expect(changes, changes)

        for size, terms in {"all": whole, "few": changes}.items():
            expected = expect(terms, terms.keys() - {"lines"})
            yield f"model form of {size}", enter.by_model_form(model, own, pk, terms), expected
            yield f"admin of {size}", enter.by_admin(model, own, pk, terms), expected

        # A row has only the related rows that are stored, and an unsaved one has none to judge.
        on_model = said if is_on_model else []
        on_row = [each for each in on_model if stored or not each.fields() & MANY]
        row = whole | {key: (stored or DEFAULTS)[key] for key in MANY}
        for exclude in (set(), TERMS.keys() - changes.keys()):
            rest = TERMS.keys() - exclude
            found = enter.by_full_clean(model, pk, changes, exclude)
            yield f"full_clean of {len(rest)}", found, expect(rest, rest, on_row, row)
        if declarations and not refused:
            found = enter.by_audit(model, enter.store(whole))
            yield "audit", found, expect(said=on_model, is_input=False)


def assert_all_agree(said, stored, changes, **options):
    """Return the issues that are expected of a whole new record."""
    with transaction.atomic():
        found = list(verdicts(said, stored, changes, **options))
        transaction.set_rollback(True)
    odd = [f"{name}: {got} is not {wanted}" for name, got, wanted in found if got != wanted]
    assert not odd, "\n".join(odd)
    return found[0][2]


@st.composite
def cases(draw):
    said = draw(st.lists(rules(), min_size=1, max_size=4))
    rows = st.fixed_dictionaries({key: st.sampled_from(terms) for key, terms in TERMS.items()})
    read = sorted({key for each in said for key in each.fields()})
    keys = draw(st.sets(st.sampled_from(read) | st.sampled_from([*TERMS]), min_size=1))
    changes = {key: term for key, term in draw(rows).items() if key in keys}
    if key := draw(st.sampled_from([None] * 9 + [*REFUSED])):
        changes[key] = REFUSED[key][0]
    return said, draw(st.one_of(st.none(), rows)), changes


LAST_LINE_DELETED = [Said("Required", ("lines",))], DEFAULTS | {"lines": [2]}, {"lines": []}


@settings(suppress_health_check=list(HealthCheck), max_examples=settings().max_examples // 2)
@given(case=cases(), is_typed=st.booleans(), is_on_model=st.sampled_from([True, True, False]))
@example(case=LAST_LINE_DELETED, is_typed=False, is_on_model=True)
@example(case=LAST_LINE_DELETED, is_typed=True, is_on_model=False)
def test_random_rules_over_random_rows(case, is_typed, is_on_model):
    assert_all_agree(*case, is_typed=is_typed, is_on_model=is_on_model)


@pytest.mark.parametrize("stored", [None, DEFAULTS | {"name": "ada"}], ids=["new", "stored"])
@pytest.mark.parametrize("is_on_model", [True, False])
@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"name": "", "alias": "bob"}, set()),
        ({"name": "bob", "alias": ""}, set()),
        (
            {"name": "", "alias": "", "count": -1},
            {("name", "required"), ("alias", "required"), ("count", "min_value")},
        ),
    ],
)
def test_mutual_rules_report_together_with_an_unrelated_field(
    stored, is_on_model, changes, expected
):
    said = [
        Said("Required", ("name",), unless="alias"),
        Said("Required", ("alias",), unless="name"),
    ]
    found = assert_all_agree(said, stored, changes, is_typed=True, is_on_model=is_on_model)
    assert found == expected
