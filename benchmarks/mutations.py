"""Small deliberate errors in the code that computes: where they can be made, and how."""

import ast
import copy
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

PACKAGES = ("dynamics", "advice", "engines")
# A function that calls any of these judges, words or draws, and is left out.
_PRESENTING = {"Check", "Source", "Label", "Table", "Chart", "Panel", "Line", "Points", "Band", "Rule", "Findings"}
_WORDING = {"Text", "bad_input", "Problem", "report_progress"}
_OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.Pow: ast.Mult}
_OPERATORS |= {ast.And: ast.Or, ast.Or: ast.And, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq}
_OPERATORS |= {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
_PAIRS = [("min", "max"), ("minimum", "maximum"), ("sum", "mean"), ("any", "all"), ("exp", "log"), ("zeros", "ones")]
_FUNCTIONS = dict(_PAIRS) | {second: first for first, second in _PAIRS} | {"sqrt": "abs", "median": "mean"}


class Mutant(NamedTuple):
    """`new` takes the place of `old`, which starts at byte `offset` of the file."""

    file: str
    line: int
    offset: int
    old: str
    new: str

    def applied(self, source: bytes) -> bytes:
        return source[: self.offset] + self.new.encode() + source[self.offset + len(self.old.encode()) :]

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {' '.join(self.old.split())[:90]}  ->  {' '.join(self.new.split())[:90]}"


def _called(node: ast.AST) -> str:
    return getattr(node.func, "id", getattr(node.func, "attr", "")) if isinstance(node, ast.Call) else ""


def _computing(node: ast.AST) -> Iterator[ast.AST]:
    if (
        isinstance(node, ast.Raise | ast.Assert | ast.JoinedStr | ast.keyword)
        and getattr(node, "arg", "strict") == "strict"
    ):
        return
    if _called(node) not in _WORDING:
        yield node
        for child in ast.iter_child_nodes(node):
            yield from _computing(child)


def _changed(node: ast.AST) -> ast.AST | None:
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        return ast.Constant(not node.value if isinstance(node.value, bool) else node.value + 1)
    if isinstance(node, ast.UnaryOp):
        return node.operand
    other = copy.copy(node)
    if isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign) and type(node.op) in _OPERATORS:
        other.op = _OPERATORS[type(node.op)]()
    elif isinstance(node, ast.Compare) and type(node.ops[0]) in _OPERATORS:
        other.ops = [_OPERATORS[type(node.ops[0])](), *node.ops[1:]]
    elif _called(node) in _FUNCTIONS and isinstance(node.func, ast.Attribute):
        other.func = ast.Attribute(node.func.value, _FUNCTIONS[node.func.attr])
    elif _called(node) in ("min", "max", "any", "all"):
        other.func = ast.Name(_FUNCTIONS[_called(node)])
    else:
        return None
    return other


def mutants_of(root: Path) -> list[Mutant]:
    found = set()
    for path in sorted(path for package in PACKAGES for path in (root / "fishassess" / package).rglob("*.py")):
        source = path.read_bytes()
        starts = [0]
        for line in source.splitlines(keepends=True):
            starts.append(starts[-1] + len(line))
        for function in ast.walk(ast.parse(source)):
            if not isinstance(function, ast.FunctionDef) or any(
                _called(each) in _PRESENTING for each in ast.walk(function)
            ):
                continue
            for node in (node for statement in function.body for node in _computing(statement)):
                if (changed := _changed(node)) is not None:
                    first, last = (
                        starts[node.lineno - 1] + node.col_offset,
                        starts[node.end_lineno - 1] + node.end_col_offset,
                    )
                    new = ast.unparse(changed) if isinstance(node, ast.stmt) else f"({ast.unparse(changed)})"
                    found.add(
                        Mutant(path.relative_to(root).as_posix(), node.lineno, first, source[first:last].decode(), new)
                    )
    return sorted(found)
