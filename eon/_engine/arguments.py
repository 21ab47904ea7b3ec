"""Parameter resolution: explicit argument, then sibling, then default."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from eon._engine.needs import Inputs, Need, Origin, Slot
from eon._engine.rejection import CRASHES, Rejected, from_callback, reject
from eon._errors import DeclError
from eon._host import host
from eon._markers import ABSENT, FAILED
from eon._parameters import Context, Param, Params, Ref, values_class
from eon._suggestions import nearest
from eon._warnings import warn_once

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.modes import Run


class Arguments:
    """Where each parameter of one use of a type gets its value."""

    def __init__(self, type: Declaration) -> None:
        self.type = type
        self._values = values_class(type.__class__.__name__)
        self.constants: dict[str, Any] = {}
        self.sources: dict[str, Need | Context] = {}
        self.needs: dict[Need, Origin] = {}
        for param in type._params.values():
            self._classify(param, type.args.get(param.name, ABSENT))
        lifted = [name for name, given in type.args.items() if isinstance(given, Slot)]
        #: The arguments that a shared plan has taken out, if a project's code could miss them.
        self.lifted = lifted if type._own_members else []
        #: All the parameters, if none depends on the data or the context.
        self.fixed: Params | None = (
            None if self.sources else MappingProxyType(self._values(self.constants))
        )

    def _classify(self, param: Param, given: Any) -> None:
        if isinstance(given, Context):
            self.sources[param.name] = given
        elif isinstance(given, Slot):
            self._add_need(param, Need(given, firm=False), by_ref=False)
        elif isinstance(given, Ref):
            self._add_need(param, Need(given.name, firm=True), by_ref=True)
        elif given is not ABSENT:
            self.constants[param.name] = given
        elif param.implicit:
            self._add_need(param, Need(param.name, firm=param.required), by_ref=False)
        elif not param.required:
            self.constants[param.name] = param.default
        else:
            name = type(self.type).__name__
            raise DeclError(f"{name} needs an explicit argument: {name}({param.name}=...).")

    def _add_need(self, param: Param, need: Need, *, by_ref: bool) -> None:
        self.sources[param.name] = need
        self.needs.setdefault(need, Origin((), self.type, param.name, by_ref))

    def owner(self, params: Params) -> Any:
        """Return the type to call a callback on: in a shared plan, with this use's arguments."""
        if not self.lifted:
            return self.type
        args = {**self.type.args, **{name: params[name] for name in self.lifted}}
        return self.type._copy(args=MappingProxyType(args))

    def resolve(self, inputs: Inputs, run: Run, term: Any) -> Params:
        """Return the parameters for checking a term, or raise `Rejected` if it cannot be."""
        if self.fixed is not None:
            return self.fixed
        for need in self.needs:
            if inputs.get(need) is FAILED:
                raise Rejected
        values = self._values(self.constants)
        for name, source in self.sources.items():
            try:
                value = self._value(name, source, inputs, run.context, run.prepared)
            except CRASHES as error:
                if isinstance(source, Context):
                    raise DeclError(f"{self.type}: {source!r} is unfit. {error}") from error
                raise from_callback(error, self.type, term, {}) from None
            if value is ABSENT:
                if isinstance(source, Context):
                    raise DeclError(
                        f"{self.type} needs {source!r}, which the context lacks. Pass "
                        f"context={{{source.name!r}: ...}}, or give the parameter a default."
                    )
                raise reject(self.type, "missing_parameter", term, sibling=source.name)
            if isinstance(source, Context) and source.name not in run.context and host.debug():
                self._warn_of_default(name, source, run.context)
            values[name] = value
        return MappingProxyType(values)

    def _warn_of_default(self, name: str, source: Context, context: Mapping[str, Any]) -> None:
        near = nearest(source.name, context)
        warn_once(
            f"{type(self.type).__name__}({name}={source!r}) takes the default, because the context "
            "lacks that key. " + (f"Did you mean {near!r}?" if near else "Supply it if it applies.")
        )

    def known(
        self, inputs: Inputs, context: Mapping[str, Any], prepared: dict[Any, Any] | None = None
    ) -> Params:
        """Return the parameters, with ``None`` for those that cannot be had."""
        if self.fixed is not None:
            return self.fixed
        values = self._values(self.constants)
        for name, source in self.sources.items():
            try:
                value = self._value(name, source, inputs, context, prepared)
            except CRASHES:
                value = None
            values[name] = None if value is ABSENT or value is FAILED else value
        return MappingProxyType(values)

    def _value(
        self,
        name: str,
        source: Need | Context,
        inputs: Inputs,
        context: Mapping[str, Any],
        prepared: dict[Any, Any] | None,
    ) -> Any:
        param = self.type._params[name]
        if isinstance(source, Context):
            value = context.get(source.name, ABSENT)
            if value is ABSENT:
                return param.default
        else:
            value = inputs.get(source)
            if value is None:
                return param.default
            if type(source.name) is Slot:
                return value
        if param.prepare is None or value is None or value is FAILED:
            return value
        if prepared is None:
            return param.prepare(value)
        last = prepared.get((self, name))
        if last is None or last[0] is not value:
            last = prepared[self, name] = value, param.prepare(value)
        return last[1]
