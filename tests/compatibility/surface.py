"""The public names and signatures, one to a line. Run this to pin those that are new."""

import inspect
from importlib import import_module
from pathlib import Path

import django
from django.conf import settings

import eon
from eon.adapters import parameters_of

PINNED = Path(__file__).with_name("public_api.txt")
MODULES = [
    "eon",
    "eon.adapters",
    "eon.rules",
    "eon.types",
    "eon.world",
    "eon_django.admin",
    "eon_django.forms",
    "eon_django.models",
    "eon_django.rest",
    "eon_django.types",
]
WALK = {"Checked", "Converted", "Decl", "Display", "Memo", "Partial", "Plan", "Sent", "Walk"}
INPUT = {"Spelling", "form_text", "plain_text"}
RULES = {"Facts", "RuleList", "Rules", "as_rules", "declared_rules", "loading", "judge_change"}
PROVISIONAL = {"Shortcut", "shortcut", "dump_shortcut", "warn_once", *WALK, *INPUT, *RULES}
PROVISIONAL |= {"compile_shortcut"}
PROVISIONAL |= {"Batch", "Code", "Data", "TypeOf"}
NOT_MADE_BY_USERS = ("eon.adapters.Description.__init__", "eon.adapters.FieldCheck.__init__")


def is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] in ("eon", "eon_django")


def parameter_lines(name, function):
    """Yield a line for each parameter, so that adding an optional one changes no line."""
    yield name
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name not in ("self", "cls") and each.kind not in (
            each.VAR_POSITIONAL,
            each.VAR_KEYWORD,
        ):
            place = "keyword" if each.kind is each.KEYWORD_ONLY else position
            plain = isinstance(each.default, bool | int | str | tuple | None)
            default = (
                "" if each.default is each.empty else f"={each.default!r}" if plain else "=..."
            )
            yield f"{name}({place}: {each.name}{default})"


def class_lines(name, cls, exported):
    yield name
    yield from (f"{name} is a {base.__name__}" for base in cls.__mro__[1:] if base in exported)
    if issubclass(cls, eon.Type):
        yield f"{name} is named {cls.name}"
        for position, param in enumerate(parameters_of(cls).values()):
            place = position if type(param) is eon.Param else "*"
            yield f"{name}({place}: {param.name}={param.default!r}, implicit={param.implicit})"
    # What comes from an exported parent is listed there.
    inherited = {each for base in cls.__mro__[1:] if base in exported for each in base.__mro__}
    for base in filter(is_ours, set(cls.__mro__) - inherited):
        for member in {*vars(base), *vars(base).get("__annotations__", ())} - PROVISIONAL:
            foreign = any(hasattr(each, member) for each in cls.__mro__[:-1] if not is_ours(each))
            known = member != "__init__" and any(hasattr(each, member) for each in inherited)
            if member == "__init__" or not (member.startswith("_") or foreign or known):
                found = vars(base).get(member)
                if inspect.isfunction(found):
                    yield from parameter_lines(f"{name}.{member}", found)
                else:
                    yield f"{name}.{member}"


def surface():
    things = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in map(import_module, MODULES)
        for name in set(module.__all__) - PROVISIONAL
    }
    exported = {thing for thing in things.values() if inspect.isclass(thing)}
    lines = set()
    for name, thing in things.items():
        if inspect.isclass(thing) and is_ours(thing):
            lines.update(class_lines(name, thing, exported))
        elif inspect.isfunction(thing):
            lines.update(parameter_lines(name, thing))
        else:
            lines.add(name)
    return {line for line in lines if not line.startswith(NOT_MADE_BY_USERS)}


def pinned():
    return set(PINNED.read_text().splitlines())


if __name__ == "__main__":
    settings.configure(INSTALLED_APPS=["eon_django"])
    django.setup()
    PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned() | surface())))
