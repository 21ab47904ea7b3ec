"""Building one Python function as text, and compiling it."""

from __future__ import annotations

import linecache
import re
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import count
from types import CodeType
from typing import TYPE_CHECKING, Any

from eon._engine.rejection import CRASHES, Rejected, note
from eon._markers import ABSENT, FAILED

if TYPE_CHECKING:
    from eon._engine.modes import Mode
    from eon._engine.needs import Need

Function = Callable[..., Any]
#: For each need that has a source, the expression that gives its value.
Expressions = dict["Need", str]

_PRELUDE = {
    "ABSENT": ABSENT,
    "FAILED": FAILED,
    "CRASHES": CRASHES,
    "Rejected": Rejected,
    "note": note,
}
_serial = count(1)


def identifier(hint: object) -> str:
    """Return a harmless name that recalls a key or a type."""
    text = hint if type(hint) is str else ""
    return re.sub(r"[^A-Za-z0-9]+", "_", text[:30]).strip("_0123456789") or "key"


class Source:
    """The lines and the namespace of a function ``(term, run, depth_left, *inputs)``.

    ``depth_left`` is how many more levels of nesting are allowed. Data gets into the text only
    through `constant`, `key` and `identifier`.
    """

    def __init__(self, mode: Mode, title: str, needs: Any, *extra: str) -> None:
        self.mode = mode
        self.namespace: dict[str, Any] = dict(_PRELUDE)
        self._title = f"{mode.op.value}_{identifier(title)}"
        self._counts: dict[str, int] = {}
        self._constants: dict[int, str] = {}
        self._indent = 1
        self.inputs: Expressions = {need: self.name(need.name) for need in needs}
        parameters = ["term", "run", "depth_left", *extra, *self.inputs.values()]
        self._lines = [f"def {self._title}({', '.join(parameters)}):"]

    def name(self, hint: object) -> str:
        """Return an unused name. Its number keeps it apart from keywords and builtins."""
        stem = identifier(hint)
        self._counts[stem] = number = self._counts.get(stem, 0) + 1
        return f"{stem}_{number}"

    def constant(self, value: Any, hint: object) -> str:
        """Return the name under which the function finds an object."""
        if id(value) not in self._constants:
            self._constants[id(value)] = name = self.name(hint)
            self.namespace[name] = value
        return self._constants[id(value)]

    def key(self, key: Any) -> str:
        return repr(key) if type(key) is str else self.constant(key, "key")

    def later(self, find: Callable[[], Function], hint: str) -> str:
        """Return the name of a function that is compiled at its first call, so it may recur."""
        name, namespace = self.name(hint), self.namespace

        def first_call(*args: Any) -> Any:
            namespace[name] = function = find()
            return function(*args)

        namespace[name] = first_call
        return name

    def line(self, text: str) -> None:
        self._lines.append("    " * self._indent + text)

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        self.line(f"{header}:")
        self._indent += 1
        yield
        self._indent -= 1

    def trace(self, key: str) -> None:
        """Tell a tracer, if there is one, which part comes next."""
        if self.mode.traced:
            self.line(f"run.tracer.enter(depth_left, {key})")

    def compile(self) -> Function:
        # The namespace keeps the code alive, and with it the lines that tracebacks show.
        self.namespace["__code__"] = code = _compile(self._title, "\n".join(self._lines) + "\n")
        exec(code, self.namespace)
        function: Function = self.namespace[self._title]
        return function


@lru_cache(maxsize=256)
def _compile(title: str, text: str) -> CodeType:
    filename = f"<eon {title} #{next(_serial)}>"
    code = compile(text, filename, "exec", dont_inherit=True)
    linecache.cache[filename] = (len(text), None, text.splitlines(keepends=True), filename)
    weakref.finalize(code, linecache.cache.pop, filename, None).atexit = False
    return code
