import copy
import pickle
from datetime import date

import pytest

import eon
from eon import Ref, as_type, check_obj, check_term
from eon.types import Date, Integer, ListOf, MapOf, Null, Optional, String, Tagged
from tests.core.samples import Range, Scaled, Small, Word, codes, issues


class Span(eon.Rec):
    fields = {"lo": Integer, "hi": Integer}

    def validate(self, value, params):
        if value["lo"] == 13:
            raise eon.Invalid("Unlucky.", "unlucky", ("lo",))
        return None if value["lo"] < value["hi"] else value["lo"] == value["hi"]


@eon.register
class KindsComment(eon.Rec):
    fields = {"text": String, "replies": Optional(ListOf("kinds_comment"))}


@eon.register
class KindsTree(eon.Alias):
    target = {"n": Scaled, "below": ListOf("kinds_tree")}


@eon.register
class KindsLoop(eon.Alias):
    target = eon.OneOf("kinds_loop", Integer)


@eon.register
class KindsCapped(eon.Alias):
    def rewrite(self, args):
        return Integer(**args) | ListOf(("kinds_capped", args))


def test_the_name_is_the_class_name_in_snake_case_and_is_not_inherited():
    class HTTPStatusCode(Integer):
        pass

    assert HTTPStatusCode.name == "http_status_code"


def test_a_prim_normalizes_then_validates_then_converts():
    assert check_term(" a ", Word) == "A"
    assert codes(check_term, " ", Word) == {"": "invalid"}


def test_a_subclass_extends_parameters_and_callbacks():
    class Multiple(Integer):
        parameters = ["step"]

        def validate(self, term, params):
            return super().validate(term, params) and term % params["step"] == 0

    assert Multiple(step=2, max=5).check("4") == 4
    assert codes(Multiple(step=2, max=5).check, 3) == {"": "invalid"}
    assert codes(Multiple(step=2, max=5).check, 6) == {"": "max_value"}


def test_a_records_rule_rejects_only_by_false_or_invalid():
    assert Span().check({"lo": 1, "hi": "2"}) == {"lo": 1, "hi": 2}
    assert codes(Span().check, {"lo": 2, "hi": 1}) == {"": "invalid"}
    assert codes(Span().check, {"lo": 13, "hi": 14}) == {"lo": "unlucky"}
    assert codes(Span().check, {"lo": 13, "hi": "x"}) == {"hi": "invalid"}


def test_a_subclass_extends_the_fields():
    class Labelled(Span):
        fields = {"label": String, "hi": Integer(max=5)}

    assert list(Labelled().check({"label": "a", "lo": 1, "hi": 2})) == ["lo", "hi", "label"]
    assert codes(Labelled().check, {"label": "a", "lo": 1, "hi": 6}) == {"hi": "max_value"}


@pytest.mark.parametrize(("policy", "value"), [("ignore", {"a": 1}), ("keep", {"a": 1, "b": [2]})])
def test_unknown_keys_can_be_ignored_or_kept(policy, value):
    class Open(eon.Rec):
        fields = {"a": Integer}
        unknown = policy

    assert Open().check({"b": [2], "a": 1}) == value


def test_kept_keys_must_be_fit_to_store():
    class Open(eon.Rec):
        unknown = "keep"

    assert codes(Open().check, {"a": ["\0"], "\ud800": 1}) == {
        "a[0]": "invalid",
        "\\ud800": "invalid",
    }


def test_a_decl_chosen_by_the_term_turns_its_crashes_into_issues():
    class Capped(eon.Rec):
        def decl(self, term, params):
            return ["cap", Integer, "n", Integer(max=term["cap"])]

    assert Capped().check({"cap": 3, "n": 3}) == {"cap": 3, "n": 3}
    assert codes(Capped().check, {"cap": 2, "n": 3}) == {"n": "max_value"}
    for junk in ({}, {"cap": "x", "n": 1}, 7):
        assert codes(Capped().check, junk) == {"": "invalid"}


def test_a_list_class_can_have_a_rule():
    class Rising(eon.List):
        element = Integer

        def validate(self, value, params):
            return value == sorted(value)

    assert Rising().check(["2", 10]) == [2, 10]
    assert codes(Rising().check, [2, 1]) == {"": "invalid"}
    assert codes(Rising().check, "12") == {"": "invalid"}


def test_an_alias_passes_arguments_on_and_they_win():
    class Percent(eon.Alias):
        target = Integer(min=0, max=100)
        messages = {"min_value": "No less than {min} per cent."}

    assert Percent(max=200).check(150) == 150
    [issue] = issues(Percent(max=200).check, -1)
    assert (issue.type, issue.message) == ("percent", "No less than 0 per cent.")
    assert Small(hi=9).check(9) == 9
    with pytest.raises(eon.DeclError, match="'mni'"):
        Percent(mni=1)


def test_an_alias_can_be_optional():
    class Note(eon.Alias):
        target = Optional(String)

    assert check_obj({}, {"a": Note, "b": Note(max_length=1) | None}) == {}
    assert codes(check_obj, {"b": "ab"}, {"b": Note(max_length=1) | None}) == {"b": "max_length"}


def test_names_allow_recursion():
    thread = {"text": "a", "replies": [{"text": "b", "replies": [{"text": ""}]}]}
    assert codes(check_term, thread, "kinds_comment") == {"replies[0].replies[0].text": "blank"}


def test_parameters_reach_every_level_of_a_recursive_alias():
    tree = {"n": 1, "below": [{"n": 2, "below": []}]}
    value = check_obj({"k": 3, "tree": tree}, {"k": Integer, "tree": KindsTree})
    assert value["tree"] == {"n": 3, "below": [{"n": 6, "below": []}]}
    assert codes(check_term, [1, [[9]]], KindsCapped(max=5)) == {"[1][0][0]": "max_value"}


def test_a_name_is_looked_up_at_first_use():
    later = ListOf(("kinds_later", {"max": 1}))
    with pytest.raises(eon.DeclError, match="No type is registered as 'kinds_later'"):
        later.check([])

    @eon.register
    class KindsLater(Integer):
        pass

    assert codes(later.check, [2]) == {"[0]": "max_value"}


def test_the_registry_is_read_only_and_a_name_is_taken_once():
    assert eon.registry["integer"] is Integer
    assert eon.register(KindsComment) is KindsComment
    with pytest.raises(TypeError):
        eon.registry["x"] = Integer
    with pytest.raises(eon.DeclError, match="another `name`"):
        eon.register(type("Phone", (Integer,), {}))


def test_every_form_of_spec():
    assert as_type(Integer) == as_type("integer") == Integer()
    assert as_type((Integer, {"min": 1})) == as_type(("integer", {"min": 1})) == Integer(min=1)
    assert as_type([Integer, String]) == Integer | String == eon.OneOf(Integer, "string")
    assert None | Integer == eon.OneOf(Null, Integer)
    assert as_type({"a": Integer}).check([("a", "1")]) == {"a": 1}


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ([Integer], r"ListOf\(Integer\)"),
        ([], "needs alternatives"),
        (int, "not a spec"),
        ({"a": {"b": 5}}, "a: b: 5 is not a spec"),
        ("intger", "Did you mean 'integer'"),
        (KindsLoop, "refers to itself"),
        (type("Empty", (eon.Prim,), {}), "must define validate"),
        (type("Empty", (eon.List,), {}), "must define element"),
        (type("Empty", (eon.Alias,), {}), "must define target"),
        (Tagged("kind", {"a": Integer}), "must be a record"),
        (MapOf({"a": Integer}, Integer), "keys cannot be records"),
    ],
)
def test_a_bad_spec_names_the_mend(spec, message):
    with pytest.raises(eon.DeclError, match=message):
        check_term(1, spec)


def test_instances_are_immutable_and_compare_by_value():
    spec = ListOf(Range(hi=1), min_length=1)
    assert len({spec, ListOf(Range(hi=1), min_length=1), ListOf(Range(hi=True), min_length=1)}) == 2
    with pytest.raises(AttributeError, match="immutable"):
        spec.args = {}
    with pytest.raises(TypeError):
        spec.args["min_length"] = 2
    spec.check([1])
    assert pickle.loads(pickle.dumps(spec)) == copy.deepcopy(spec) == spec


def test_a_type_reads_like_its_declaration():
    spec = as_type({"a": Optional(Date(min=Ref("b")) | None), "c": ListOf("nowhere", unique=True)})
    assert str(spec) == repr(spec)
    assert str(spec) == (
        "{'a': Optional(Date(min=Ref('b')) | None), 'c': ListOf('nowhere', unique=True)}"
    )
    assert (str(Integer()), repr(Integer())) == ("Integer", "Integer()")


def test_pairs_and_literals_are_objects_only_for_python_callers():
    named = as_type({"name": String})
    assert named.check(["name", "x"]) == {"name": "x"}
    assert codes(named.read, "json-doc", ["name", "x"]) == {"": "invalid"}


def test_keys_need_not_be_text():
    decl = {1: Integer, date(2026, 1, 1): String}
    assert check_obj({date(2026, 1, 1): "a", 1: "2"}, decl) == {1: 2, date(2026, 1, 1): "a"}
    assert codes(as_type({1: Integer}).write, "json-doc", {1: 1}) == {"": "invalid"}


@pytest.mark.parametrize(("kind", "callback"), [(eon.Alias, "validate"), (eon.Rec, "convert")])
def test_a_callback_that_would_never_run_is_refused(kind, callback):
    with pytest.raises(eon.DeclError, match=f"Mine.{callback}"):
        type("Mine", (kind,), {callback: lambda self, term, params: False})


def test_a_rule_of_your_own_leaves_a_lists_constraints_in_force():
    class Short(ListOf):
        def validate(self, value, params):
            return sum(value) < 9

    assert codes(Short(Integer, unique=True).check, [1, 1]) == {"[1]": "unique"}
    assert codes(as_type({"a": Short(Integer)}).check, {"a": [9]}) == {"a": "invalid"}


def test_a_list_is_never_taken_for_a_map():
    assert (MapOf(String, String) | ListOf(String)).check(["a", "b"]) == ["a", "b"]
