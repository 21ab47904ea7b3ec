"""What mypy must infer for users. It is checked, never run."""

from datetime import date
from typing import Any, assert_type

import eon
from eon.types import Date, Integer, ListOf, MapOf, Optional, SetOf, String


class Stay(eon.Rec):
    fields = {"start": Date, "note": Optional(String | None)}


class Anything(eon.Prim):
    pass


assert_type(Integer().check("1"), int)
assert_type(Date(min=eon.Ref("start")).read("json-doc", ""), date)
assert_type(eon.check_term("1", Integer), int)
assert_type(eon.as_type(Date).clone(date.min), date)
assert_type(ListOf(Integer).check([]), list[int])
assert_type(SetOf(Date()).check([]), set[date])
assert_type(MapOf(String, ListOf(Date)).check({}), dict[str, list[date]])
assert_type(Stay().update({}, {}), dict[str, Any])
assert_type(Anything().check(1), Any)
