import json
import random
import sys
from copy import deepcopy
from functools import reduce
from itertools import pairwise

import jsonpatch
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eon
from eon.types import Any

ANY = Any()

# Few keys and scalars, so that documents overlap; the keys include all that a pointer treats
# specially.
keys = st.sampled_from(["a", "b", "0", "1", "01", "-", "", "~", "/", "~1"])
scalars = st.sampled_from([None, True, False, 0, 1, 1.0, 2, "", "1", "a"])
documents = st.recursive(
    scalars,
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(keys, inner, max_size=4),
    max_leaves=20,
)


@st.composite
def edited(draw, doc):
    """A document much like ``doc``."""
    if not isinstance(doc, list | dict) or draw(st.integers(0, 9)) == 9:
        return draw(documents)
    doc = doc.copy()
    for _ in range(draw(st.integers(1, 3))):
        places = list(doc) if isinstance(doc, dict) else range(len(doc))
        action = draw(st.sampled_from(["edit", "add", "remove"])) if doc else "add"
        if action == "edit":
            place = draw(st.sampled_from(places))
            doc[place] = draw(edited(doc[place]))
        elif action == "remove":
            del doc[draw(st.sampled_from(places))]
        elif isinstance(doc, dict):
            doc[draw(keys)] = draw(documents)
        else:
            doc.insert(draw(st.integers(0, len(doc))), draw(documents))
    return doc


@st.composite
def histories(draw, length):
    versions = [draw(st.lists(documents) | st.dictionaries(keys, documents))]
    while len(versions) < length:
        versions.append(draw(edited(versions[-1])))
    return versions


def text(doc):
    """Tell ``True``, ``1`` and ``1.0`` apart, as ``==`` does not."""
    return json.dumps(doc, sort_keys=True)


def op(name, path, *value):
    if name in ("move", "copy"):
        return {"op": name, "path": path, "from": value[0]}
    return {"op": name, "path": path, **({"value": value[0]} if value else {})}


def replaced(path, old, new):
    return [op("test", path, old), op("replace", path, new)]


def removed(path, old):
    return [op("test", path, old), op("remove", path)]


def nested(depth, core=0):
    return reduce(lambda inner, _: [inner], range(depth), core)


def checked_diff(old, new):
    diff = ANY.diff(old, new)
    assert text(ANY.patch(old, diff)) == text(new)
    assert text(ANY.revert(new, diff)) == text(old)
    assert text(ANY.patch(new, eon.reverse_diff(diff))) == text(old)
    return diff


@pytest.fixture
def set_limits():
    before = eon.get_limits()
    yield lambda **limits: eon.configure(limits=eon.Limits(**limits))
    eon.configure(limits=before)


class TestDiff:
    @given(histories(2) | st.lists(documents, min_size=2, max_size=2))
    def test_a_diff_leads_there_and_back_and_changes_no_argument(self, versions):
        before = text(versions)
        old, new = versions
        diff = checked_diff(old, new)
        assert (diff is None) == (text(old) == text(new))
        assert eon.reverse_diff(eon.reverse_diff(diff)) == diff
        assert text(versions) == before

    @given(histories(2))
    def test_another_library_can_apply_a_stored_diff(self, versions):
        old, new = versions
        stored = json.dumps(ANY.diff(old, new) or [])
        assert text(jsonpatch.apply_patch(old, stored)) == text(new)

    @pytest.mark.parametrize(
        ("old", "new", "expected"),
        [
            ({"a": 1, "b": 2}, {"b": 2, "a": 1}, None),
            (1, True, replaced("", 1, True)),
            ([1], [1.0], replaced("/0", 1, 1.0)),
            ({"a/b~": 1}, {}, removed("/a~1b~0", 1)),
            ({}, {"a": None}, [op("add", "/a", None)]),
            ([1, 2], [1, 2, 3], [op("add", "/2", 3)]),
            ([1, 2], [2, 3], [*removed("/0", 1), op("add", "/1", 3)]),
            ([1, 2, 3], [], replaced("", [1, 2, 3], [])),
            ({}, {"-": 1}, replaced("", {}, {"-": 1})),
            (
                [{"id": 1, "n": 1}],
                [{"id": 2, "n": 5}, {"id": 1, "n": 2}],
                [op("add", "/0", {"id": 2, "n": 5}), *replaced("/1/n", 1, 2)],
            ),
        ],
    )
    def test_the_stored_format(self, old, new, expected):
        assert text(ANY.diff(old, new)) == text(expected)

    def test_a_diff_shares_nothing_with_its_documents(self):
        old, new = {"a": [[]]}, {"b": [[]]}
        for operation in ANY.diff(old, new):
            operation.get("value", [[]])[0].append(1)
        assert (old, new) == ({"a": [[]]}, {"b": [[]]})

    @pytest.mark.parametrize(
        "item",
        [lambda i: i, lambda i: 0, lambda i: i % 2, lambda i: i * sys.hash_info.modulus],
        ids=["distinct", "equal", "alternating", "colliding"],
    )
    def test_edits_to_a_long_list_stay_small(self, item):
        old = [item(i) for i in range(10_000)]
        assert checked_diff(old, ["x", *old]) == [op("add", "/0", "x")]
        new = old.copy()
        for place in range(9_900, 0, -300):
            new.insert(place + 50, "inserted")
            new[place] = "changed"
            del new[place - 50]
        assert len(checked_diff(old, new)) <= 33 * (1 + 2 + 2)

    def test_long_insertions_among_repeated_items_are_only_additions(self):
        old = random.Random(0).choices([0, 1], k=3_000)
        new = [*old[:1_000], *["x"] * 100, *old[1_000:2_000], *["y"] * 100, *old[2_000:]]
        assert [operation["op"] for operation in checked_diff(old, new)] == ["add"] * 200

    def test_one_item_moved_past_many_equal_ones_is_two_changes(self):
        assert len(checked_diff([1, *[0] * 5_000], [*[0] * 5_000, 1])) <= 4

    @pytest.mark.parametrize("alphabet", [2, 50, 5_000])
    def test_unrelated_lists_get_a_correct_diff(self, alphabet):
        choices = random.Random(alphabet).choices
        checked_diff(choices(range(alphabet), k=2_000), choices(range(alphabet), k=1_500))

    def test_a_change_at_the_greatest_depth_is_found(self):
        assert checked_diff(nested(64, 0), nested(64, 1)) == replaced("/0" * 64, 0, 1)

    def test_a_long_key_is_not_repeated_for_each_change_inside_it(self):
        key = "k" * 10_000
        assert len(checked_diff({key: [0, 1] * 100}, {key: [0, 2] * 100})) == 2

    def test_only_the_busiest_part_is_replaced_whole_to_keep_to_the_limit(self, set_limits):
        set_limits(max_patch_operations=10)
        old = {"busy": [0], "calm": {"a": 1, "b": 1}}
        new = {"busy": [0, 1, 2, 3, 4], "calm": {"a": 2, "b": 2}}
        assert checked_diff(old, new) == [
            *replaced("/busy", [0], [0, 1, 2, 3, 4]),
            *replaced("/calm/a", 1, 2),
            *replaced("/calm/b", 1, 2),
        ]


class TestPatch:
    @pytest.mark.parametrize(
        ("doc", "patch", "expected"),
        [
            ([1], None, [1]),
            ([1], [op("add", "/-", 2)], [1, 2]),
            (1, [op("add", "", [2])], [2]),
            ({"a": 1}, [op("add", "/a", 2)], {"a": 2}),
            ({"-": 1}, [op("replace", "/-", 2)], {"-": 2}),
            ([1], [op("test", "/0", 1.0) | {"note": "ignored"}], [1]),
            ({"a": [1]}, [op("move", "", "/a")], [1]),
            ([1], [op("move", "", "")], [1]),
            ([1, [], []], [op("move", "/1/0", "/0")], [[], [1]]),
            ([1], [op("copy", "/-", ""), op("add", "/1/0", 0)], [1, [0, 1]]),
            ({}, [op("add", "/a", []), op("add", "/a/0", 1)], {"a": [1]}),
        ],
    )
    def test_any_rfc_6902_patch_applies(self, doc, patch, expected):
        before = deepcopy((doc, patch))
        assert ANY.patch(doc, patch) == expected
        assert (doc, patch) == before

    @pytest.mark.parametrize(
        "operation",
        [
            op("test", "/one", True),
            op("test", "/list", ["secret", False]),
            op("test", "/list/0/0", "s"),
            op("test", "/list/-", 0),
            op("remove", "/list/01"),
            op("remove", "/list/-1"),
            op("remove", "/list/\N{ARABIC-INDIC DIGIT ONE}"),
            op("remove", "/list/" + "9" * 5_000),
            op("remove", "/\ud800\0"),
            op("replace", "/absent", 1),
            op("add", "/list/3", 1),
            op("add", "/one/a", 1),
            op("add", "/absent/a", 1),
            op("copy", "/a", "/list/-"),
            op("move", "/list/2", "/list/0"),
        ],
    )
    def test_a_conflict_names_the_operation_and_no_value(self, operation):
        with pytest.raises(eon.Conflict, match=r"^Operation 1 ") as caught:
            ANY.patch({"one": 1, "list": ["secret", 0]}, [op("test", "/one", 1), operation])
        message = str(caught.value)
        assert "secret" not in message
        assert message.isprintable()
        assert len(message) < 200

    @pytest.mark.parametrize(
        ("operation", "cause"),
        [
            ("add", "must be an object"),
            ({"path": ""}, '"op" must be'),
            (op("append", "/a", "x"), '"op" must be'),
            ({"op": "remove"}, '"path" must be'),
            (op("remove", "a"), '"path" must be'),
            (op("remove", "/~2"), "~0"),
            (op("remove", ""), "whole document"),
            (op("remove", "/a" * 65), "64 levels"),
            (op("add", "/a"), '"value" is required'),
            (op("add", "/a", float("nan")), "NaN"),
            (op("add", "/a", {1: 2}), "not a string"),
            (op("add", "/a", {1}), "not JSON"),
            (op("add", "/a", nested(64)), "64 levels"),
            (op("copy", "/a", None), '"from" must be'),
            (op("move", "/0/0", "/0"), "into itself"),
        ],
    )
    def test_a_malformed_operation_is_found_before_any_conflict(self, operation, cause):
        with pytest.raises(eon.PatchError, match=f"^Operation 1.*{cause}") as caught:
            ANY.patch({}, [op("remove", "/absent"), operation])
        assert not isinstance(caught.value, eon.Conflict)

    @pytest.mark.parametrize("patch", ["[]", {}, 0, False])
    def test_a_patch_is_a_list(self, patch):
        with pytest.raises(eon.PatchError, match="list of operations"):
            ANY.patch({}, patch)

    pointers = st.lists(st.sampled_from(["/a", "/0", "/1", "/-", "/"]), max_size=3).map("".join)
    operations = st.fixed_dictionaries(
        {
            "op": st.sampled_from(["add", "remove", "replace", "move", "copy", "test"]),
            "path": pointers,
            "from": pointers,
            "value": documents,
        }
    )

    @given(documents, st.lists(operations, max_size=3) | documents)
    def test_any_patch_gives_the_standard_result_or_a_patch_error(self, doc, patch):
        try:
            result = eon.apply_patch(doc, patch)
        except eon.PatchError:
            return
        assert text(result) == text(jsonpatch.apply_patch(doc, patch or []))

    def test_overwriting_a_key_can_be_refused(self):
        with pytest.raises(eon.Conflict, match="already has that key"):
            eon.apply_patch({"a": 1}, [op("add", "/a", 2)], overwrite=False)


class TestLimits:
    def test_the_number_of_operations(self, set_limits):
        set_limits(max_patch_operations=3)
        assert ANY.patch([], [op("add", "/-", 0)] * 3) == [0, 0, 0]
        with pytest.raises(eon.PatchError, match="at most 3 operations"):
            ANY.patch([], [op("add", "/-", 0)] * 4)

    @pytest.mark.parametrize(
        ("doc", "patch"),
        [
            ([0], [op("copy", "/-", "")] * 40),
            (["x" * 1_000_000], [op("copy", "/-", "/0")] * 20),
            ([{"x" * 1_000_000: 0}], [op("copy", "/-", "/0")] * 20),
        ],
        ids=["doubling", "long string", "long key"],
    )
    def test_what_copying_can_make(self, doc, patch):
        with pytest.raises(eon.PatchError, match="copy at most 100000 values"):
            ANY.patch(doc, patch)

    def test_depth_built_by_copying(self):
        with pytest.raises(eon.PatchError, match=r"^Operation 0 .*64 levels"):
            ANY.patch(nested(40), [op("copy", "/0" * 40, "")])

    @pytest.mark.parametrize("then", [[], [op("copy", "/c", "/a")], [op("test", "/a", [])]])
    def test_depth_built_by_moving(self, then):
        wrap = [op("add", "/b", []), op("move", "/b/0", "/a"), op("move", "/a", "/b")]
        assert ANY.patch({"a": 0}, wrap * 63) == {"a": nested(63)}
        for times in (64, 3_000):
            with pytest.raises(eon.PatchError):
                ANY.patch({"a": 0}, wrap * times + then)

    def test_cyclic_values(self):
        cycle = []
        cycle += [cycle, cycle]
        for doc, patch in [(cycle, None), ({}, [op("add", "/a", cycle)])]:
            with pytest.raises(eon.PatchError, match="64 levels"):
                eon.apply_patch(doc, patch)


class TestReverse:
    def test_no_diff_reverses_to_no_diff(self):
        assert eon.reverse_diff(None) is eon.reverse_diff([]) is None

    @pytest.mark.parametrize(
        "patch",
        [
            [op("remove", "/a")],
            [op("test", "/b", 1), op("replace", "/a", 1)],
            [op("add", "", 1)],
            [op("add", "/a/-", 1)],
            [op("copy", "/a", "/b")],
            [op("move", "/a", "/a/b")],
        ],
    )
    def test_a_patch_that_forgets_something_cannot_be_undone(self, patch):
        with pytest.raises(eon.PatchError, match="cannot be undone"):
            eon.reverse_diff(patch)

    @pytest.mark.parametrize(
        ("doc", "patch"),
        [
            ({"a": 1}, [op("move", "/b", "/a")]),
            ({"a": 1}, [op("test", "/a", 1), op("add", "/a", 2)]),
            ([1], [op("test", "/0", 1), op("add", "/0", 2)]),
        ],
    )
    def test_a_patch_from_elsewhere_is_undone_if_it_records_enough(self, doc, patch):
        assert ANY.revert(ANY.patch(doc, patch), patch) == doc

    def test_reverting_does_not_remove_a_value_changed_since(self):
        with pytest.raises(eon.Conflict):
            ANY.revert({"a": "later"}, ANY.diff({}, {"a": 1}))

    def test_reverting_does_not_overwrite_a_key_that_came_back(self):
        with pytest.raises(eon.Conflict, match="already has that key"):
            ANY.revert({"a": "later"}, ANY.diff({"a": 1}, {}))


class TestSquash:
    @given(histories(4))
    def test_squashed_diffs_lead_from_first_to_last_and_back(self, versions):
        diffs = [ANY.diff(old, new) for old, new in pairwise(versions)]
        before = text(diffs)
        squashed = reduce(eon.squash, diffs)
        assert text(ANY.patch(versions[0], squashed)) == text(versions[-1])
        assert text(ANY.revert(versions[-1], squashed)) == text(versions[0])
        assert text(diffs) == before

    @given(histories(2))
    def test_a_diff_and_its_reverse_leave_nothing(self, versions):
        diff = ANY.diff(*versions)
        assert eon.squash(diff, eon.reverse_diff(diff)) is None
        assert eon.squash(diff, None) == eon.squash(None, diff) == diff

    @pytest.mark.parametrize(
        ("first", "second", "expected"),
        [
            (replaced("/a", 1, 2), replaced("/a", 2, 3), replaced("/a", 1, 3)),
            (replaced("/a", 1, 2), replaced("/a", 2, True), replaced("/a", 1, True)),
            (replaced("/a", 1, 2), removed("/a", 2), removed("/a", 1)),
            (removed("/0", 1), [op("add", "/0", 2)], replaced("/0", 1, 2)),
            ([op("add", "/a", [1])], replaced("/a/0", 1, 2), [op("add", "/a", [2])]),
            (replaced("/a/0", 1, 2), removed("/a", [2]), removed("/a", [1])),
            (
                replaced("/a", 1, 2) + replaced("/b", 1, 2),
                replaced("/a", 2, 3) + replaced("/b", 2, 1),
                replaced("/a", 1, 3),
            ),
        ],
    )
    def test_changes_to_one_place_are_merged(self, first, second, expected):
        assert text(eon.squash(first, second)) == text(expected)

    @pytest.mark.parametrize(
        ("first", "second"),
        [
            ([*replaced("/1", 1, 2), op("add", "/0", 0)], replaced("/1", 2, 3)),
            (replaced("/a", 1, 2), replaced("/a", 5, 6)),
            ([op("add", "/a", 1)], [op("remove", "/a")]),
            ([op("move", "/a", "/b")], replaced("/a", 1, 2)),
        ],
        ids=["shifted index", "not consecutive", "no test", "move"],
    )
    def test_changes_that_cannot_be_merged_safely_are_joined(self, first, second):
        assert eon.squash(first, second) == first + second

    def test_a_result_too_long_to_apply_is_refused(self, set_limits):
        set_limits(max_patch_operations=3)
        with pytest.raises(eon.PatchError, match="at most 3 operations"):
            eon.squash(replaced("/a", 1, 2), replaced("/b", 1, 2))
