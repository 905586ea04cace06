"""Importing public names on first use, so that each command loads only what it needs."""

import ast
import inspect
import sys
from collections.abc import Callable
from importlib import import_module


def lazy_exports(package: str) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package whose imports stand under `TYPE_CHECKING`.

    Those imports, which editors and type checkers read too, are the one record of where each
    name lives.
    """
    module = sys.modules[package]
    homes = {
        alias.name: node.module
        for node in ast.walk(ast.parse(inspect.getsource(module)))
        if isinstance(node, ast.ImportFrom) and node.module
        for alias in node.names
    }

    def find(name: str) -> object:
        if name not in module.__all__:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        setattr(module, name, found := getattr(import_module(homes[name]), name))
        return found

    return find, lambda: sorted(module.__all__)
