"""What a type's callbacks may do to the databases while the browser runs them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NoReturn

from django.db import connections, transaction
from django.utils.translation import gettext as _


class QueryRefused(Exception):
    """A callback has asked a database that is closed to it."""


@contextmanager
def sandbox(*, may_query: bool) -> Iterator[None]:
    """Roll back all that is written. Without ``may_query``, let no query through."""
    with ExitStack() as stack:
        for connection in connections.all():
            # A refused write would spoil the request's own transaction, but for a savepoint.
            has_begun = (may_query or connection.in_atomic_block) and _begin(
                stack, connection.alias
            )
            if not (may_query and has_begun):
                stack.enter_context(connection.execute_wrapper(_refuse))
        yield


def _begin(stack: ExitStack, alias: str) -> bool:
    try:
        stack.enter_context(transaction.atomic(alias))
    except Exception:  # A database that is down must not matter to types that never ask it.
        return False
    stack.callback(transaction.set_rollback, True, alias)
    return True


def _refuse(*args: Any) -> NoReturn:
    raise QueryRefused(_("This type queries a database, which is not open to you here."))
