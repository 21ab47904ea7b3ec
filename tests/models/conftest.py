import json

import pytest
from django.db import connection


@pytest.fixture
def plant(db):
    """Put a document into a column behind the field's back, as an older type would have."""

    def plant(row, column, document):
        with connection.cursor() as cursor:
            statement = f"UPDATE {row._meta.db_table} SET {column} = %s WHERE id = %s"
            cursor.execute(statement, [json.dumps(document), row.pk])
        return type(row).objects.get(pk=row.pk)

    return plant


@pytest.fixture
def stored(db):
    """Return the JSON data in a column, or "NULL"."""

    def stored(row, column="config"):
        with connection.cursor() as cursor:
            table = row._meta.db_table
            cursor.execute(f"SELECT CAST({column} AS text) FROM {table} WHERE id = %s", [row.pk])
            (text,) = cursor.fetchone()
        return "NULL" if text is None else json.loads(text)

    return stored
