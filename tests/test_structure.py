"""Rules on the source as a whole, which no single module's tests can hold."""

import ast
import graphlib
import re
from collections import defaultdict

from tests.support import ROOT

SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(path.read_bytes())
    for path in sorted((ROOT / "fishassess").rglob("*.py"))
}


def nodes(tree, kind):
    return (node for node in ast.walk(tree) if isinstance(node, kind))


def test_no_modules_import_in_a_circle():
    """Imports inside functions and for type checking count too."""
    imports = defaultdict(set)
    for module, tree in SOURCES.items():
        for node in nodes(tree, ast.ImportFrom):
            named = (f"{node.module}.{alias.name}" for alias in node.names)
            imports[module] |= {name if name in SOURCES else node.module for name in named}
    assert set(graphlib.TopologicalSorter(imports).static_order()) >= imports.keys()


def test_a_public_class_name_has_one_meaning():
    homes = defaultdict(list)
    for module, tree in SOURCES.items():
        for node in tree.body:
            targets = [each.id for each in getattr(node, "targets", ()) if isinstance(each, ast.Name)]
            for name in [node.name] if isinstance(node, ast.ClassDef) else targets:
                is_variable = "TypeVar" in ast.dump(getattr(node, "value", ast.Pass()))
                if re.fullmatch(r"[A-Z][a-z]\w*", name) and not is_variable:
                    homes[name].append(module)
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}


def test_every_check_code_is_named_in_a_test():
    tests = " ".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    codes = {
        call.args[0].value
        for tree in SOURCES.values()
        for call in nodes(tree, ast.Call)
        if getattr(call.func, "id", "") == "Check" and call.args and isinstance(call.args[0], ast.Constant)
    }
    assert len(codes) > 100
    assert sorted(code for code in codes if f'"{code}"' not in tests) == []
