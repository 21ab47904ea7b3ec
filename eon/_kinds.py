"""The kinds of type that are made of other types: `Rec`, `List` and `Alias`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeVar

from eon._engine import engine
from eon._errors import DeclError
from eon._hints import type_argument
from eon._markers import ABSENT
from eon._messages import NOT_A_LIST
from eon._specs import AnonymousRecord, Spec, as_decl, as_fields, as_type
from eon._strays import report_stray_fields
from eon._type import T, Type
from eon._typed_fields import AllFields, typed_fields
from eon.rules._rule import declared_rules

if TYPE_CHECKING:
    import typing_extensions

    from eon._declaration import Declaration
    from eon._engine.codegen.shortcut import Shortcut
    from eon._engine.nodes.node import Node
    from eon._parameters import Params

    _Data = typing_extensions.TypeVar("_Data", bound=Mapping[str, Any], default=dict[str, Any])
else:
    _Data = TypeVar("_Data")


def _refuse_callbacks(cls: type, *names: str) -> None:
    """Raise `DeclError` for a callback of `Prim` that this kind would never call."""
    for name in names:
        if name in vars(cls):
            raise DeclError(
                f"{cls.__name__}.{name}() would never be called: this kind of type has no such "
                "callback. Subclass eon.Prim, or a built-in type such as String."
            )


def _class_spec(cls: type, attribute: str) -> Type[Any]:
    """Return the type of a spec in a class attribute: always one, so that recursion ends."""
    cache = f"_{attribute}_type"
    if cache not in vars(cls):
        try:
            setattr(cls, cache, as_type(getattr(cls, attribute)))
        except DeclError as error:
            raise DeclError(f"{cls.__name__}.{attribute}: {error}") from None
    found: Type[Any] = vars(cls)[cache]
    return found


class Rec(Type[_Data]):
    """A named record. Give it `fields`, or a `decl` method that chooses them from the term.

    ``Rec[Data]`` takes its fields from the annotations of the ``TypedDict`` ``Data``, which is
    also the static type of its values.

    Its fields take parameters from their siblings and from the record's own parameters, never
    from further out, so that it means the same wherever it is used.
    """

    kind = "rec"
    #: The decl. A subclass's fields extend its parent's.
    fields: ClassVar[Any] = {}
    #: What happens to a key that the decl does not have.
    unknown: ClassVar[Literal["reject", "ignore", "keep"]] = "reject"
    #: How the fields must go together: a list from `eon.rules`. A subclass's extend its parent's.
    rules: ClassVar[Any]

    # The ``Data`` of ``Rec[Data]``.
    _data_annotation: ClassVar[Any] = None
    _own_rules: ClassVar[engine.DeclaredRules | None]
    _field_types: ClassVar[dict[Any, Type[Any]]]

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        _refuse_callbacks(cls, "normalize", "convert", "dump")
        if cls.unknown not in ("reject", "ignore", "keep"):
            raise DeclError(f"{cls.__name__}.unknown must be 'reject', 'ignore' or 'keep'.")
        data = type_argument(cls, Rec)
        if data is not None and not isinstance(data, TypeVar):
            cls._data_annotation, cls.fields = data, AllFields(vars(cls).get("fields", {}))

    def __setattr__(self, name: str, value: Any) -> None:
        # Calling ``Rec[Data]`` makes a plain `Rec`, and typing would swallow an error from here.
        if name == "__orig_class__" and type(self) is Rec:
            vars(self)["_is_unnamed"] = True
        super().__setattr__(name, value)

    def decl(self, term: Mapping[Any, Any], params: Params) -> Any:
        """Return the decl for a raw term. It must choose alike for a term and for its dump."""
        return dict(self._static_fields())

    def validate(self, value: _Data, params: Params) -> bool | None:
        """A last check of the converted record, run once all its fields and `rules` pass.

        It rejects by returning ``False`` or raising `Invalid`.
        """
        return None

    @classmethod
    def _field_specs(cls) -> dict[Any, Spec]:
        if cls._data_annotation is not None:
            return typed_fields(cls, has_decl=cls.decl is not Rec.decl)
        specs: dict[Any, Spec] = {}
        for base in reversed(cls.__mro__):
            specs |= as_decl(vars(base).get("fields", {}), f"{base.__name__}.fields")
        return specs

    @classmethod
    def _static_fields(cls) -> dict[Any, Type[Any]]:
        if "_field_types" not in vars(cls):
            cls._field_types = as_fields(cls._field_specs(), cls.__name__)
        return cls._field_types

    @classmethod
    def _declared_rules(cls) -> engine.DeclaredRules | None:
        if "_own_rules" not in vars(cls):
            rules, owner = declared_rules(cls, "rules"), f"{cls.__name__}.rules"
            is_dynamic = cls.decl is not Rec.decl
            cls._own_rules = (
                engine.DeclaredRules(rules, owner, cls._params, is_dynamic) if rules else None
            )
        return cls._own_rules

    def _body(self, decl: Any) -> Declaration:
        """Return the anonymous record that checks a decl under this type's name."""
        fields = as_fields(decl, f"{type(self).__name__}.decl()")
        extra = {k: v for k, v in self._parts.get("extra", {}).items() if k not in fields}
        parts: dict[str, Any] = {"fields": extra | fields, "unknown": self.unknown}
        if rules := self._declared_rules():
            parts["rules"] = rules
        return self._empty_body._copy(_parts=parts)

    @cached_property
    def _empty_body(self) -> Declaration:
        # The record's own "invalid" speaks of its rule, not of a term that is no object.
        messages = {**self._templates, **AnonymousRecord.messages, **self._overrides}
        body = AnonymousRecord({})
        overrides = {k: v for k, v in messages.items() if v is not body._templates.get(k)}
        return body._copy(_display_type=self._known_as, _overrides=overrides)

    def _extended(self, fields: Mapping[Any, Any]) -> Declaration:
        return self._copy(
            _parts={"extra": {**fields, **self._parts.get("extra", {})}}, _display_type=None
        )

    def _spelling(self) -> str:
        return super(Rec, self._copy(_parts={}))._spelling()

    def _make_node(self) -> Node:
        cls = type(self)
        if "_is_unnamed" in vars(self):
            raise DeclError("Rec[Data] is a base class. Subclass it, or use Data itself as a spec.")
        if cls.decl is Rec.decl:
            report_stray_fields(cls, self._static_fields())
        return engine.RecNode(
            self,
            body=self._body(self._static_fields()) if cls.decl is Rec.decl else None,
            has_rule=cls.validate is not Rec.validate,
        )


class List(Type[T]):
    """A list. Give it an `element`, or an `element_type` method that chooses it from the term."""

    kind = "list"
    #: The spec of each item.
    element: ClassVar[Spec] = ABSENT

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        _refuse_callbacks(cls, "normalize", "convert", "dump")

    def element_type(self, term: list[Any], params: Params) -> Spec:
        """Return the spec of the items of a raw term. It must choose alike for its dump."""
        return self._element()

    def validate(self, value: list[Any], params: Params) -> bool | None:
        """A rule over the converted items, run once they all pass.

        It rejects by returning ``False`` or raising `Invalid`.
        """
        return None

    def _element(self) -> Type[Any]:
        if "spec" in self._parts:
            element: Type[Any] = self._parts["spec"]
            return element
        if self.element is ABSENT:
            raise DeclError(f"{type(self).__name__} must define element or element_type().")
        return _class_spec(type(self), "element")

    def _body(self, spec: Spec) -> Declaration:
        return as_type(spec)

    # Steps at which a collection that is not quite a list differs.

    _wrong_value: ClassVar[str] = NOT_A_LIST

    def _shortcut(self, code: Shortcut) -> str | None:
        """Describe the lists that these steps have nothing to do for."""
        code.require("type({term}) is list")
        return "{term}"

    def _measure(self, size: int, params: Params) -> None:
        """Reject a number of items, whether or not the items pass."""

    def _constrain(self, items: list[Any], params: Params) -> None:
        """Reject converted items, before `validate` sees them."""

    def _gather(self, items: list[Any], params: Params) -> Any:
        """Return the value that holds the converted items."""
        return items

    def _scatter(self, value: Any) -> Iterable[Any] | None:
        """Return the items of a value, or ``None`` if it is not such a collection."""
        return value if isinstance(value, list) else None

    def _arrange(self, terms: list[Any]) -> list[Any]:
        """Return dumped items in the order to write them in."""
        return terms

    def _make_node(self) -> Node:
        cls = type(self)
        return engine.ListNode(
            self,
            body=self._element() if cls.element_type is List.element_type else None,
            has_rule=cls.validate is not List.validate,
        )


class Alias(Type[T]):
    """A name for a spec. Give it a `target`, or a `rewrite` method from arguments to a spec."""

    kind = "alias"
    #: The spec that the alias stands for. Explicit arguments pass on to it, and win.
    target: ClassVar[Spec] = ABSENT

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        _refuse_callbacks(cls, "normalize", "validate", "convert", "dump")

    def rewrite(self, args: Mapping[str, Any]) -> Spec:
        """Return the spec for these explicit arguments."""
        if self.target is ABSENT:
            raise DeclError(f"{type(self).__name__} must define target or rewrite().")
        target = _class_spec(type(self), "target")
        return target.using(**args) if args else target

    def _takes(self, name: str) -> bool:
        return name in self._params or self._target._takes(name)

    def _argument(self, name: str, value: Any) -> Any:
        return super()._argument(name, value) if name in self._params else value

    def _take(self, args: dict[str, Any]) -> None:
        super()._take(args)
        if self.args:
            self._target  # noqa: B018 - An argument that the target lacks is refused at once.

    @cached_property
    def _target(self) -> Declaration:
        engine.require_plain_callbacks(self)
        try:
            spec = self.rewrite(dict(self.args))
        except KeyError as error:
            name = type(self).__name__
            raise DeclError(f"{name}.rewrite() needs the explicit argument {error}.") from error
        target: Declaration = as_type(spec)
        inherited = Type._templates
        messages = {k: v for k, v in self._templates.items() if v is not inherited.get(k)}
        messages |= self._overrides
        return target.using(messages=messages) if messages else target

    def _resolve(self) -> Declaration:
        return self._target._resolved._copy(_display_type=self)
