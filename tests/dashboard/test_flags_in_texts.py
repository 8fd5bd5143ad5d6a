"""A page never tells someone in a browser to type a command-line flag."""

import re

import pytest

from dashboard.i18n import LANGUAGE_NAMES, in_browser, language
from dashboard.locales import catalogues

BEFORE_ANY_PAGE = ("data/store/failures.py", "data/workspace/workspace.py")
"""They are about a store that cannot be opened, which stops the command."""
NOT_OFFERED = "other years cannot be exported"
"""The export page has no such switch in such a round."""


@pytest.mark.parametrize("code", LANGUAGE_NAMES)
def test_no_text_on_a_page_has_a_flag(code):
    shown = [text for text, file in catalogues.templates().items() if file not in BEFORE_ANY_PAGE]
    flagged = [text for text in shown if re.search(r"--[a-z]", in_browser(code).gettext(text))]
    assert [text for text in flagged if NOT_OFFERED not in text] == []


def test_a_command_keeps_the_hint_and_peoples_text_stays_whole():
    text = "Choose {name} (--year)."
    assert language("en").text(text, name="a") == "Choose a (--year)."
    assert in_browser("en").text(text, name="a (--b)") == "Choose a (--b)."
