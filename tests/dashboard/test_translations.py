import ast
from string import Formatter

import pytest

from dashboard.i18n import TRANSLATED, language
from dashboard.locales import catalogues

HINT = "run `python -m dashboard.locales`, then fill in the blanks"


def placeholders(template):
    return {(name, style) for _, name, style, _ in Formatter().parse(template) if name}


@pytest.fixture(scope="module")
def templates():
    return set(catalogues.templates())


@pytest.mark.parametrize("code", TRANSLATED)
def test_no_string_is_missing_or_stale(code, templates):
    entries = [entry for entry in catalogues.read(code) if entry.id]
    assert templates - {e.id for e in entries if e.string and not e.fuzzy} == set(), HINT
    assert {entry.id for entry in entries} - templates == set(), HINT
    assert [e.id for e in entries if placeholders(e.id) != placeholders(e.string)] == []


def test_no_text_bypasses_the_catalogues():
    def is_words(node):
        return isinstance(text := getattr(node, "value", None), str) and text[:1].isupper()

    def hidden(name, call):
        if name in ("Message", "N_", "_"):
            return not isinstance(call.args[0], ast.Constant)
        owner = getattr(getattr(call.func, "value", None), "id", "")
        texts = [*call.args, *(keyword.value for keyword in call.keywords)]
        return owner in ("st", "show", "ask") and any(map(is_words, texts))

    calls = catalogues.source_calls()
    found = {file for file, name, call in calls if hidden(name, call)}
    # These pass on what others have marked.
    assert found == {"core/messages.py", "data/readers/findings.py"}


@pytest.mark.parametrize(
    ("code", "written"),
    [("en", "12 300 1.73 4.5%"), ("fr", "12 300 1,73 4,5 %"), ("ru", "12 300 1,73 4,5 %")],
)
def test_numbers_follow_the_language(code, written):
    own = language(code)
    text = f"{own.count(12_345)} {own.ratio(1.728)} {own.percent(0.045)}"
    assert text.split() == written.split()
