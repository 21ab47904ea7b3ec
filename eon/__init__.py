"""Check a dictionary against types whose parameters can come from sibling keys."""

from typing import TYPE_CHECKING

from eon._built_ins import registry
from eon._errors import Conflict, DeclError, Invalid, PatchError, format_path
from eon._host import Limits, configure, get_limits
from eon._on_demand import on_demand
from eon._parameters import Context, Param, Params, Ref, Stored
from eon._prim import Prim
from eon._registry import register
from eon._type import Type

if TYPE_CHECKING:
    from eon._checking import check_obj, check_term
    from eon._diffs import apply_patch, reverse_diff, squash
    from eon._engine.codegen.shortcut import Shortcut
    from eon._issues import CheckError, Issue
    from eon._kinds import Alias, List, Rec
    from eon._objects import (
        all,
        any,
        ddelete,
        delete,
        dget,
        difference,
        done,
        dset,
        equal,
        filter,
        fold,
        get,
        has,
        intersection,
        is_empty,
        keys,
        make,
        map,
        new,
        next,
        omit,
        pick,
        rename,
        set,
        size,
        union,
        values,
        zip,
    )
    from eon._specs import OneOf, as_type, from_json
else:
    on_demand(
        globals(),
        {
            "eon._checking": ["check_obj", "check_term"],
            "eon._diffs": ["apply_patch", "reverse_diff", "squash"],
            "eon._engine.codegen.shortcut": ["Shortcut"],
            "eon._issues": ["CheckError", "Issue"],
            "eon._kinds": ["Alias", "List", "Rec"],
            "eon._objects": [
                "all", "any", "ddelete", "delete", "dget", "difference", "done", "dset", "equal",
                "filter", "fold", "get", "has", "intersection", "is_empty", "keys", "make", "map",
                "new", "next", "omit", "pick", "rename", "set", "size", "union", "values", "zip",
            ],
            "eon._specs": ["OneOf", "as_type", "from_json"],
        },
    )  # fmt: skip

__all__ = [
    "Alias",
    "CheckError",
    "Conflict",
    "Context",
    "DeclError",
    "Invalid",
    "Issue",
    "Limits",
    "List",
    "OneOf",
    "Param",
    "Params",
    "PatchError",
    "Prim",
    "Rec",
    "Ref",
    "Shortcut",
    "Stored",
    "Type",
    "all",
    "any",
    "apply_patch",
    "as_type",
    "check_obj",
    "check_term",
    "configure",
    "ddelete",
    "delete",
    "dget",
    "difference",
    "done",
    "dset",
    "equal",
    "filter",
    "fold",
    "format_path",
    "from_json",
    "get",
    "get_limits",
    "has",
    "intersection",
    "is_empty",
    "keys",
    "make",
    "map",
    "new",
    "next",
    "omit",
    "pick",
    "register",
    "registry",
    "rename",
    "reverse_diff",
    "set",
    "size",
    "squash",
    "union",
    "values",
    "zip",
]
