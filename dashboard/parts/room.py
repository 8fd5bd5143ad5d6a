"""A place on the page. Streamlit has no public name for the type of its containers."""

from contextlib import AbstractContextManager
from typing import TypeAlias

Room: TypeAlias = AbstractContextManager[object]
"""A container, a column or a tab: draw in it inside `with room:`."""
