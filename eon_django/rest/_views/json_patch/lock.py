"""Locking the row of a JSON Patch, and reading from the database that holds the lock."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import connections, models, router, transaction
from rest_framework.exceptions import NotFound

_is_patching = ContextVar("is_patching", default=False)


class _PrimaryRouter:
    """Sends a patch's reads where its writes go. It has no opinion on any other query."""

    def db_for_read(self, model: type[models.Model], **hints: Any) -> str | None:
        return router.db_for_write(model, **hints) if _is_patching.get() else None


_ROUTER = _PrimaryRouter()


@contextmanager
def reads_from_primary() -> Iterator[None]:
    """Keep reads away from replicas, which may lag. Only a router reaches related rows too."""
    if router.routers and _ROUTER not in router.routers:
        router.routers = [_ROUTER, *router.routers]
    token = _is_patching.set(True)
    try:
        yield
    finally:
        _is_patching.reset(token)


@contextmanager
def lock(instance: Any) -> Iterator[None]:
    """Open a transaction, and read a model instance again under a lock that lasts to its end."""
    if not _is_row(instance):
        yield
        return
    primary = router.db_for_write(instance._meta.model, instance=instance)
    with transaction.atomic(using=primary), _redirected(instance._state.db or primary, primary):
        reload(instance)
        yield


def reload(instance: Any) -> None:
    """Read a model instance's columns again, for update."""
    if not _is_row(instance):
        return
    model = instance._meta.model
    primary = router.db_for_write(model, instance=instance)
    # Refreshing drops prefetched rows, and with them any filter that a `Prefetch` had.
    prefetched = getattr(instance, "_prefetched_objects_cache", {})
    try:
        rows = model._base_manager.using(primary).select_for_update()
        instance.refresh_from_db(using=primary, from_queryset=rows)
    except ObjectDoesNotExist:
        raise NotFound from None
    instance._prefetched_objects_cache = prefetched


def _is_row(instance: Any) -> bool:
    return isinstance(instance, models.Model) and instance.pk is not None


@contextmanager
def _redirected(replica: str, primary: str) -> Iterator[None]:
    """Serve a view that names a replica with ``using()`` from the primary, in this thread."""
    connection = connections[replica]
    connections[replica] = connections[primary]
    try:
        yield
    finally:
        connections[replica] = connection
