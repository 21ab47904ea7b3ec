"""Where the secrets in a term are, and which of them a failed type could have been given.

A value is secret if its type has a password widget, or if an adapter names it. Nothing here runs
for valid input: the way of a parameter is retraced when an issue is reported.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from eon._engine.needs import Inputs, Need, Route, route
from eon._engine.nodes.composite import CompositeNode
from eon._engine.nodes.node import Node, is_password
from eon._engine.nodes.record import RecordNode
from eon._engine.rejection import Rejected
from eon._engine.withheld import Withheld
from eon._errors import Path, show_key
from eon._markers import ABSENT

if TYPE_CHECKING:
    from eon._engine.plan import Field, Fields
    from eon._engine.rejection import Problem, Trail

#: Dotted names of siblings or keys, ``""`` for all; or a function that is asked after a failure.
SecretNames = Iterable[str] | Callable[[], Iterable[str]]
_Names = frozenset[tuple[str, ...]]
_Outside = Callable[[], tuple[Inputs, Mapping[str, Any]]]

_DEEPEST = 64
_MOST_COMPARED = 2_000
_EVERYTHING: _Names = frozenset({()})
_LISTS = (list, tuple, set, frozenset)
_WRAPPERS = ("optional", "sum", "tagged")


def has_password(node: Node) -> bool:
    """Return whether a node, or any that is declared below it, is a password."""
    if "password" not in node.plain:
        node.plain["password"] = not any(map(is_password, node.reachable()))
    return not node.plain["password"]


def _may_have_password(node: Node) -> bool:
    if "dynamic" not in node.plain:
        node.plain["dynamic"] = not any(each.dynamic for each in node.reachable())
    return has_password(node) or not node.plain["dynamic"]


def secret_paths(node: Node, term: Any, outside: _Outside | None = None) -> list[Path]:
    """Return the places of the passwords in a term or a value, which need not be valid.

    A part that has the wrong shape, or a misspelt key, counts if it may have been meant as one.
    ``outside`` gives the inputs and the context, for a callback that chooses fields by them.
    """
    return _Search(outside).paths(node, term, _DEEPEST)


class _Search:
    """Looks at each part once for each node, however sums overlap or the data loops."""

    def __init__(self, outside: _Outside | None = None) -> None:
        self._outside = outside
        # An entry holds its term, so that no other object takes the id.
        self._seen: dict[tuple[Node, int], tuple[Any, list[Path]]] = {}

    def paths(self, node: Node, term: Any, depth_left: int) -> list[Path]:
        if term is None or not _may_have_password(node):
            return []
        key = node, id(term)
        if key not in self._seen:
            self._seen[key] = term, []
            self._seen[key] = term, list(dict.fromkeys(self._search(node, term, depth_left)))
        return self._seen[key][1]

    def _search(self, node: Node, term: Any, depth_left: int) -> list[Path]:
        if is_password(node):
            return [()]
        if node.shape in _WRAPPERS:
            return [
                path
                for each in _alternatives(node, term)
                for path in self.paths(each, term, depth_left)
            ]
        parts = _parts(node, term, self._outside) if depth_left > 0 else None
        if parts is None:
            return [()] if has_password(node) else []
        found: list[Path] = []
        for key, part, item in parts:
            inner = [()] if part is None else self.paths(part, item, depth_left - 1)
            found += [(key, *path) for path in inner]
        return found


def _alternatives(node: Any, term: Any) -> list[Node]:
    if node.shape == "tagged" and isinstance(term, Mapping):
        tag = term.get(node.tag)
        return [each for name, each in node.variants.items() if name == tag] or node.children
    return list(node.children)


def _parts(
    node: Node, term: Any, outside: _Outside | None
) -> list[tuple[Hashable, Node | None, Any]] | None:
    """Return each part's key, node and term; or ``None`` if the term does not fit the node."""
    fits = isinstance(term, Mapping if node.shape in ("record", "map") else _LISTS)
    if not fits:
        return None
    if isinstance(node, CompositeNode):
        body = node.body
        if body is None:
            with suppress(Exception):  # The callback may lack a parameter here.
                inputs, context = outside() if outside else ({}, {})
                body = node.body_for_term(term, node.arguments.known(inputs, context), {})[0]
        if body is None:
            return None
        if node.shape == "list":
            return [(index, body, item) for index, item in enumerate(term)]
        node = body
    if isinstance(node, RecordNode):
        nodes = {key: field.node for key, field in node.fields.items()}
        strays = has_password(node) and node.unknown != "keep"
        return [(key, nodes.get(key), term[key]) for key in term if strays or key in nodes]
    if node.shape == "map":
        keys, values = node.children
        return None if has_password(keys) else [(key, values, term[key]) for key in term]
    if len(term) != len(node.children):
        return None
    return list(zip(range(len(term)), node.children, term, strict=True))


class _Scope(NamedTuple):
    """A node where it stands, and what is secret there."""

    node: Node
    #: The needs that are supplied with a secret.
    needs: frozenset[Need]
    #: The parts of the node's own value that are secret.
    names: _Names
    #: Whether a callback that was given a secret chose this node, and so its arguments.
    chosen: bool = False

    def hidden(self) -> set[str]:
        """Return the node's parameters that may hold a secret."""
        sources = self.node.arguments.sources
        hidden = {name for name, source in sources.items() if source in self.needs}
        return hidden.union(self.node.type.args) if self.chosen else hidden

    def here(self, rejected: Rejected) -> Iterator[_Scope]:
        """Yield this scope, and those of the nodes that it hands its whole term to."""
        node = self.node
        scope = self._replace(names=_EVERYTHING) if is_password(node) else self
        yield scope
        if node.shape in _WRAPPERS:
            for child in node.children:
                yield from scope._replace(node=child).here(rejected)
        elif node.shape == "record" and (body := scope._body(rejected)):
            yield from body.here(rejected)

    def at(self, key: Hashable, rejected: Rejected) -> Iterator[_Scope]:
        """Yield the scopes of a part."""
        node, names = self.node, _below(self.names, key)
        if isinstance(node, RecordNode):
            if (field := node.fields.get(key)) is not None:
                needs = {
                    need
                    for need, way in field.routes.items()
                    if _is_secret(self.names, way, node.ordered[way.key])
                }
                needs.update(self.needs.intersection(field.passed))
                yield _Scope(field.node, frozenset(needs), names, self.chosen)
        elif node.shape == "list" and (body := self._body(rejected)):
            yield body._replace(names=names)
        elif node.shape in ("tuple", "map"):
            yield from (self._replace(node=child, names=names) for child in node.children)

    def _body(self, rejected: Rejected) -> _Scope | None:
        node = self.node
        if not isinstance(node, CompositeNode):
            return None
        body = rejected.choices[node][0] if node in rejected.choices else node.body
        if body is None:
            return None
        hidden = self.hidden()
        needs = {need for need in body.needs if route(need, hidden.intersection(node.visible))}
        if node.transparent:
            needs.update(self.needs)
        chosen = self.chosen or (node.dynamic and bool(hidden))
        return _Scope(body, frozenset(needs), self.names, chosen)


def _is_secret(names: _Names, way: Route, sources: Iterable[Field]) -> bool:
    """Return whether a route leads to a secret. ``sources`` are the types of its key."""
    if _overlaps(names, (*str(way.key).split("."), *way.rest)):
        return True
    for node in (source.node for source in sources):
        for step in way.rest:
            member = node.member(step)
            if isinstance(member, bool) or _is_password_outside(node):
                break
            node = member
        # What a dynamic type holds cannot be told from here.
        if has_password(node) or (way.rest and _may_have_password(node)):
            return True
    return False


def _is_password_outside(node: Node) -> bool:
    """Return whether the whole of a node's value is a password, behind any wrappers."""
    wrapped = node.children if node.shape in _WRAPPERS else ()
    return is_password(node) or any(map(_is_password_outside, wrapped))


def _overlaps(names: _Names, path: tuple[str, ...]) -> bool:
    """Return whether a path leads to a secret, into one, or to something that holds one."""
    return any(name[: len(path)] == path[: len(name)] for name in names)


def _below(names: _Names, key: Hashable) -> _Names:
    return frozenset(name[1:] for name in names if name[:1] in ((), (show_key(key),)))


def _leaves(value: Any) -> list[tuple[tuple[str, ...], Any]] | None:
    """Return the single values in some data, with their paths; ``None`` if they are too many."""
    parts: list[tuple[tuple[str, ...], Any]] = [((), value)]
    leaves = []
    for path, part in parts:
        if isinstance(part, (Mapping, *_LISTS)):
            if len(parts) + len(part) > _MOST_COMPARED:
                return None
            items = part.items() if isinstance(part, Mapping) else enumerate(part)
            parts += [((*path, show_key(key)), item) for key, item in items]
        elif part is not None and part is not ABSENT and not isinstance(part, bool):
            leaves.append((path, part))
    return leaves


class Secrets:
    """The secrets of one check: a node, and the ``names`` of its siblings and keys that are."""

    __slots__ = ("_key", "_names", "_node")

    def __init__(self, node: Node, names: SecretNames = (), key: Hashable = ABSENT) -> None:
        """With ``key``, what is reported is the failure of that one field."""
        self._node, self._names, self._key = node, names, key

    def finder(self) -> Callable[[Trail, Problem], Withheld] | None:
        """Return the function that tells what a message must not state, if there is anything."""
        names = _split_names(self._names)
        if not (names or _may_have_password(self._node)):
            return None
        needs = (n for n in self._node.needs if _overlaps(names, tuple(str(n.name).split("."))))
        scopes = [_Scope(self._node, frozenset(needs), names)]
        if self._key is not ABSENT:
            whole = Rejected()
            scopes = [part for each in scopes[0].here(whole) for part in each.at(self._key, whole)]
        return _Finder(scopes)


class KeySecrets(Secrets):
    """The secrets of one key among others. Each of ``asking`` has its routes to those."""

    __slots__ = ("_asking", "_fields")

    def __init__(
        self, asking: Iterable[Field], fields: Fields, names: SecretNames, key: Any
    ) -> None:
        """The key is `ABSENT` for a record as a whole."""
        self._asking, self._fields, self._names, self._key = asking, fields, names, key

    def finder(self) -> Callable[[Trail, Problem], Withheld] | None:
        names, scopes, has_secrets = _split_names(self._names), [], False
        for each in self._asking:
            ways = each.routes.items()
            needs = [n for n, way in ways if _is_secret(names, way, self._fields.get(way.key, ()))]
            own = names if self._key is ABSENT else _below(names, self._key)
            scopes.append(_Scope(each.node, frozenset(needs), own))
            has_secrets = has_secrets or bool(needs or own or _may_have_password(each.node))
        return _Finder(scopes) if has_secrets else None


def _split_names(names: SecretNames) -> _Names:
    given = names() if callable(names) else names
    return frozenset(tuple(name.split(".")) if name else () for name in given)


class _Finder:
    def __init__(self, scopes: list[_Scope]) -> None:
        self._scopes = scopes
        self._search = _Search()
        self._seen: dict[tuple[_Scope, int], Withheld] = {}

    def __call__(self, trail: Trail, problem: Problem) -> Withheld:
        scopes, withheld = self._scopes, Withheld()
        for rejected, key in trail:
            scopes = list(dict.fromkeys(s for scope in scopes for s in scope.here(rejected)))
            for scope in scopes:
                if scope.node in rejected.choices:
                    body, term = rejected.choices[scope.node]
                    chooser = scope._replace(node=body) if scope.node.shape == "record" else scope
                    withheld.add(replace(self._inside(chooser, term), others=[]))
            if key is not ABSENT:
                scopes = [part for scope in scopes for part in scope.at(key, rejected)]
        for scope in scopes:
            if scope.node.type is problem.type:
                withheld.add(self._inside(scope, problem.subject))
                withheld.add(_parameters(scope, problem.params))
        return withheld

    def _inside(self, scope: _Scope, value: Any) -> Withheld:
        """Sort what a callback saw into secrets and the rest."""
        if (scope, id(value)) not in self._seen:
            found = self._search.paths(scope.node, value, _DEEPEST)
            places = {tuple(map(show_key, place)) for place in (*scope.names, *found)}
            leaves = _leaves(value) if places else []
            withheld = self._seen[scope, id(value)] = Withheld(everything=leaves is None)
            for path, leaf in leaves or ():
                is_secret = any(path[:length] in places for length in range(len(path) + 1))
                (withheld.secrets if is_secret else withheld.others).append(leaf)
        return self._seen[scope, id(value)]


def _parameters(scope: _Scope, params: Mapping[str, Any]) -> Withheld:
    withheld = Withheld(scope.hidden())
    for name, value in params.items():
        source = scope.node.arguments.sources.get(name)
        if name in withheld.params:
            leaves = _leaves(value)
            withheld.everything |= leaves is None
            withheld.secrets += [leaf for _path, leaf in leaves or ()]
        elif isinstance(source, Need) and isinstance(source.name, str):
            withheld.others.append(value)
    return withheld
