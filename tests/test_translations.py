import ast
import gettext
import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
MARKERS = {"_", "gettext", "gettext_lazy"}


def marked_texts():
    for path in (*ROOT.glob("eon/**/*.py"), *ROOT.glob("eon_django/**/*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            is_marked = isinstance(node, ast.Call) and getattr(node.func, "id", "") in MARKERS
            if is_marked and isinstance(node.args[0], ast.Constant):
                yield node.args[0].value


def placeholders(text):
    return set(re.findall(r"\{\w+\}|%\(\w+\)", text))


def test_the_compiled_german_catalogue_has_every_text_with_its_placeholders():
    missing = gettext.NullTranslations()
    missing.gettext = lambda text: None
    german = gettext.translation("django", ROOT / "eon_django" / "locale", ["de"])
    german.add_fallback(missing)
    texts = set(marked_texts())
    assert "Must be at least {min}." in texts
    assert [text for text in texts if german.gettext(text) is None] == [], "Run `make messages`."
    assert all(placeholders(german.gettext(text)) == placeholders(text) for text in texts)
