"""Read a module as its top-level definitions: a hash of what each does, and the names that it uses.

Comments, layout, docstrings, annotations, assertions, messages and Pydantic's validators are left
out. None of them changes a number that is computed from a validated scenario.
"""

import ast
import hashlib
import importlib.util
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

ON_IMPORT = ""  # stands for the statements that may act on more than the names that they bind
WHOLE_PACKAGE = "**"  # ends a reference to a package, with every module in it

_WORDS = re.compile(r"\b[A-Za-z]+,? [A-Za-z]+,? [A-Za-z]")
_FULL_STOP = re.compile(r"[A-Za-z)`°%]\.( |$)")
_DOTTED = re.compile(r"[A-Za-z_]\w*(\.\w+)+(:\w+)?")
_IGNORED_FIELDS = {"annotation", "returns", "type_comment", "type_params", "ctx", "kind"}


class Module(NamedTuple):
    """Names that are used or imported are given in full, as `numpy.sin` is."""

    digests: dict[str, str]
    uses: dict[str, list[str]]
    imports: dict[str, list[str]]


def _chain(node: ast.AST) -> list[str]:
    """The parts of `a.b.c`; none if it is another kind of expression."""
    if isinstance(node, ast.Attribute) and (head := _chain(node.value)):
        return [*head, node.attr]
    return [node.id] if isinstance(node, ast.Name) else []


def _called(node: ast.AST | None) -> str:
    """The last part of the name that a call has."""
    return "".join(_chain(node.func)[-1:]) if isinstance(node, ast.Call) else ""


def _is_sentence(node: ast.AST) -> bool:
    if isinstance(node, ast.JoinedStr):
        text = "".join(str(p.value) if isinstance(p, ast.Constant) else "x" for p in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        text = node.value
    else:
        return False
    return "\n" not in text and bool(_WORDS.search(text) and _FULL_STOP.search(text))


def _is_inert(node: ast.AST) -> bool:
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant) or _called(node.value) in ("print", "warn")
    if isinstance(node, ast.FunctionDef):
        return any(_called(each).endswith("_validator") for each in node.decorator_list)
    if isinstance(node, ast.If):
        return _chain(node.test)[-1:] == ["TYPE_CHECKING"] and not node.orelse
    return isinstance(node, ast.Assert | ast.Pass)


def _bound(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]


def _only_binds(statement: ast.stmt) -> bool:
    """A decorator or a function may also register something. A class is taken only to build."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return not statement.decorator_list
    if not isinstance(statement, ast.Assign | ast.AnnAssign):
        return False
    targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
    called = _called(statement.value).lstrip("_")
    return all(isinstance(each, ast.Name) for each in targets) and not called[:1].islower()


class _Reader:
    def __init__(self, name: str, package: str, tree: ast.Module) -> None:
        self._name, self._package = name, package
        self.imports: dict[str, list[str]] = defaultdict(list)
        self._named: set[str] = set()
        for node in ast.walk(tree):
            if isinstance(node, ast.Name):
                self._named.add(node.id)
            elif isinstance(node, ast.Import | ast.ImportFrom):
                for alias, meaning, _ in self._imported(node):
                    self.imports[alias] = sorted({*self.imports[alias], meaning})
        self._own = {name for statement in tree.body for name in _bound(statement)}
        self._tokens: list[str] = []
        self._uses: set[str] = set()

    def _imported(self, node: ast.Import | ast.ImportFrom) -> Iterator[tuple[str, str, str]]:
        """Each name that is bound, what it stands for, and what is imported for it."""
        for each in node.names:
            if isinstance(node, ast.Import):
                top = each.name.partition(".")[0]
                yield each.asname or top, each.name if each.asname else top, each.name
            else:
                relative = "." * node.level + (node.module or "")
                full = f"{importlib.util.resolve_name(relative, self._package)}.{each.name}"
                yield each.asname or each.name, full, full.removesuffix(".*")

    def _use(self, head: str, *rest: str) -> None:
        meanings = [*self.imports.get(head, ()), *[f"{self._name}.{head}"] * (head in self._own)]
        names = [".".join([meaning, *rest]) for meaning in meanings]
        self._uses.update([self._name] if head == "globals" else names)
        self._tokens += [head, *rest, *names]

    def _visit_import(self, node: ast.Import | ast.ImportFrom) -> None:
        """What is imported and never named is there for its effect, or else to be exported."""
        for alias, _, target in self._imported(node):
            is_exported = self._name == self._package and isinstance(node, ast.ImportFrom)
            if alias == "*" or not (alias in self._named or is_exported):
                self._uses.add(target)

    def _note_lookup(self, call: ast.Call) -> None:
        """`f("key")` uses `f.key`. A module whose name is built may be any in the package."""
        called, key = _called(call), call.args[0] if call.args else None
        is_built = called == "import_module" and isinstance(key, ast.JoinedStr)
        if is_built or called in ("iter_modules", "walk_packages"):
            self._uses.add(f"{self._package or self._name}.{WHOLE_PACKAGE}")
        elif called and isinstance(key, ast.Constant) and str(key.value).isidentifier():
            self._use(*_chain(call.func), str(key.value))

    def _visit_children(self, node: ast.AST) -> None:
        for field, value in ast.iter_fields(node):
            if field in _IGNORED_FIELDS or value is None or value == []:
                continue
            is_tested = isinstance(node, ast.Compare | ast.Attribute) or field in ("keys", "slice")
            self._tokens.append(field)
            for child in value if isinstance(value, list) else [value]:
                if not isinstance(child, ast.AST):
                    self._tokens.append(repr(child))
                elif not is_tested and _is_sentence(child):
                    self._tokens.append("message")
                else:
                    self._visit(child)

    def _visit(self, node: ast.AST) -> None:
        if _is_inert(node):
            return
        if chain := _chain(node):
            return self._use(*chain)
        if isinstance(node, ast.Import | ast.ImportFrom):
            return self._visit_import(node)
        if isinstance(node, ast.Constant) and _DOTTED.fullmatch(text := str(node.value)):
            self._uses.add(text.replace(":", "."))  # for `import_module` or `resolve_name`
        if isinstance(node, ast.Call):
            is_error = _called(node).endswith(("Error", "Warning"))  # its message comes first
            node = ast.Call(node.func, node.args[1:], node.keywords) if is_error else node
            self._note_lookup(node)
        self._tokens.append(type(node).__name__)
        self._visit_children(node)
        self._tokens.append("end")

    def read(self, statement: ast.stmt) -> tuple[list[str], set[str]]:
        """What a statement does, and the names that it uses."""
        self._tokens, self._uses = [], set()
        self._visit(statement)
        return self._tokens, self._uses


def read_module(source: bytes, name: str, is_package: bool) -> Module:
    tree = ast.parse(source)
    reader = _Reader(name, name if is_package else name.rpartition(".")[0], tree)
    tokens: dict[str, list[str]] = defaultdict(list, {ON_IMPORT: []})
    uses: dict[str, set[str]] = defaultdict(set)
    for statement in tree.body:
        does, names = reader.read(statement)
        for key in _bound(statement) + [ON_IMPORT] * (not _only_binds(statement)):
            tokens[key] += does
            uses[key] |= names
    return Module(
        {key: hashlib.sha256(repr(own).encode()).hexdigest()[:16] for key, own in tokens.items()},
        {key: sorted(uses[key]) for key in tokens},
        dict(reader.imports),
    )
