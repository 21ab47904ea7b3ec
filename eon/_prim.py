"""`Prim`: a type defined by callbacks on a single term."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

from eon._engine import engine
from eon._errors import DeclError
from eon._type import T, Type

if TYPE_CHECKING:
    from eon._engine.codegen.shortcut import Shortcut
    from eon._engine.nodes.node import Node
    from eon._parameters import Params


class Prim(Type[T]):
    """A type with no parts. Checking runs `normalize`, `validate` and `convert`, in that order.

    A callback rejects the term by raising `Invalid`, by calling `fail`, or by a crash that a term
    can cause, such as `ValueError`.
    """

    kind = "prim"

    # Whether `normalize` is to see that a term is `FormText`.
    _reads_form_text: ClassVar[bool] = False

    def normalize(self, term: Any, params: Params) -> Any:
        """Return the term tidied up, or parsed."""
        return term

    def validate(self, term: Any, params: Params) -> object:
        """Return something true if the normalized term is a member of the type."""
        raise NotImplementedError

    def convert(self, term: Any, params: Params) -> T:
        """Return the value of a normalized, valid term."""
        return term  # type: ignore[no-any-return]

    def dump(self, value: T, params: Params) -> Any:
        """Return a JSON-ready term that checks to this value."""
        return value

    def to_bson(self, value: T, params: Params) -> Any:
        """Return the value's term in a BSON document; by default, its dump."""
        return self.dump(value, params)

    def from_bson(self, term: Any, params: Params) -> Any:
        """Return a term from a BSON document as one that `normalize` takes."""
        return term

    def shortcut(self, code: Shortcut) -> str | None:
        """Describe common valid terms to ``code``, and return the expression for their value.

        Provisional. A subclass that overrides a callback does not inherit it.
        """
        return None

    def dump_shortcut(self, code: Shortcut) -> str | None:
        """Describe common valid values to ``code``, and return the expression for their dump.

        Provisional. A subclass that overrides a callback does not inherit it.
        """
        return None

    def _make_node(self) -> Node:
        if type(self).validate is Prim.validate:
            raise DeclError(f"{type(self).__name__} must define validate(self, term, params).")
        return engine.PrimNode(self)
