"""`pip install .` takes the newest Streamlit, which may move anything that it does not document."""

import ast
from pathlib import Path

import streamlit as st
from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME

import dashboard
from dashboard.server import gate

PUBLIC_MODULES = {"streamlit", "streamlit.typing"}


def streamlit_names(source):
    """The modules of Streamlit that the source imports, and the private names that it takes."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names if each.name.startswith("streamlit"))
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("streamlit."):
            yield node.module
        elif isinstance(node, ast.ImportFrom) and node.module == "streamlit":
            yield from (f"streamlit.{each.name}" for each in node.names)
        elif isinstance(node, ast.Attribute) and ast.unparse(node).startswith(
            ("st._", "st.runtime", "st.web", "st.elements", "st.delta_generator")
        ):
            yield ast.unparse(node)


def test_only_public_modules_are_used():
    used = {
        (path.name, name)
        for path in Path(dashboard.__file__).parent.rglob("*.py")
        for name in streamlit_names(path.read_text(encoding="utf-8"))
    }
    assert ("app.py", "streamlit") in used
    assert {(file, name) for file, name in used if name not in PUBLIC_MODULES} == set()


def test_secrets_can_still_be_looked_for_without_an_error():
    assert isinstance(st.secrets.load_if_toml_exists(), bool)


def test_the_cookie_of_an_openid_sign_in_is_still_shortened():
    month = f"{USER_COOKIE_NAME}=x; Max-Age=2592000"
    assert gate._tightened(month, secure=False).endswith(f"Max-Age={gate.SESSION_SECONDS}")
