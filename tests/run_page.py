"""Run the Python blocks of a Markdown page: ``python -m tests.run_page docs/forms.md``.

They run in order, in one module of an installed app, on an empty database. A block with ``>>>``
is a doctest. If the page defines ``urlpatterns``, those are the project's URLs.
"""

import doctest
import re
import sys
import tempfile
from pathlib import Path
from types import ModuleType

import django
from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.test.utils import setup_test_environment
from django.urls import clear_url_caches

from tests import settings as test_settings

BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def start_project(folder):
    """Return the page's module, which relative imports from an app's usual files also reach."""
    app = sys.modules["manual"] = ModuleType("manual")
    app.__path__ = [folder]
    values = {name: value for name, value in vars(test_settings).items() if name.isupper()}
    others = [name for name in values["INSTALLED_APPS"] if not name.startswith(("tests.", "shop"))]
    values["INSTALLED_APPS"] = [*others, "manual"]
    values["DATABASES"] = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}}
    settings.configure(**values, ALLOWED_HOSTS=["localhost"])
    django.setup()
    setup_test_environment()
    call_command("migrate", verbosity=0)
    module = ModuleType("manual.page")
    module.__package__ = "manual"
    for name in ("page", "eon_types", "forms", "models", "serializers", "views"):
        sys.modules[f"manual.{name}"] = module
    return module


def catch_up(module):
    tables = connection.introspection.table_names()
    for model in apps.get_app_config("manual").get_models():
        if model._meta.db_table not in tables:
            with connection.schema_editor() as editor:
                editor.create_model(model)
    if hasattr(module, "urlpatterns"):
        settings.ROOT_URLCONF = module.__name__
        clear_url_caches()


def run(page, module):
    text, runner = page.read_text(), doctest.DocTestRunner(optionflags=FLAGS)
    for block in BLOCK.finditer(text):
        line = text.count("\n", 0, block.start(1))
        if block[1].startswith(">>>"):
            test = doctest.DocTestParser().get_doctest(block[1], {}, page.name, str(page), line)
            test.globs = vars(module)
            runner.run(test, clear_globs=False)
        else:
            exec(compile("\n" * line + block[1], str(page), "exec"), vars(module))
        catch_up(module)
    return runner.failures


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(bool(run(Path(sys.argv[1]), start_project(folder))))
