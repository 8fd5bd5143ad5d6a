"""The public names of a release. To record one, run this file with that release on the path."""

import ast
import inspect
import pkgutil
from enum import Enum
from importlib import import_module

PACKAGES = ("tbsplit", "core", "data")


def parameters(thing):
    """Their names in order. One that has a default ends in =, and * begins those given by name."""
    try:
        found = list(inspect.signature(thing).parameters.values())
    except (TypeError, ValueError):
        return []
    names = [p.name + "=" * (p.default is not p.empty or "VAR" in p.kind.name) for p in found]
    by_name = [p.kind is p.KEYWORD_ONLY for p in found]
    return (
        [*names[: by_name.index(True)], "*", *names[by_name.index(True) :]]
        if any(by_name)
        else names
    )


def _entry(name, thing):
    takes = inspect.isfunction(thing) or (inspect.isclass(thing) and not issubclass(thing, Enum))
    return f"{name}({','.join(parameters(thing))})" if takes else name


def _defined(module):
    for node in ast.parse(inspect.getsource(module)).body:
        for target in getattr(node, "targets", [getattr(node, "target", node)]):
            name = getattr(target, "id", None) or getattr(target, "name", "_")
            if not name.startswith("_"):
                yield name


def _entries(module):
    for name in dict.fromkeys([*getattr(module, "__all__", ()), *_defined(module)]):
        thing = getattr(module, name)
        yield _entry(name, thing)
        if inspect.isclass(thing) and thing.__module__ == module.__name__:
            members = (member for member in vars(thing) if not member.startswith("_"))
            yield from (_entry(f"{name}.{member}", getattr(thing, member)) for member in members)


if __name__ == "__main__":
    for package in map(import_module, PACKAGES):
        inside = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        for module in (package, *(import_module(found.name) for found in inside)):
            if entries := list(_entries(module)):
                print(module.__name__, *entries)
