"""Finds every text that the code and the templates mark for translation."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from django.utils.translation.template import templatize

PACKAGES = ("dss", "orders", "solvers")
# What the first arguments of each marking function are. Each also has a `_lazy` form.
MARKS = {
    "_": ("singular",),
    "gettext": ("singular",),
    "gettext_noop": ("singular",),
    "Message": ("singular",),
    "ngettext": ("singular", "plural"),
    "pgettext": ("context", "singular"),
    "npgettext": ("context", "singular", "plural"),
}
LITERAL = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
TEMPLATE_MARK = re.compile(rf"\b(?:n?p?gettext|_)\({LITERAL}(?:, {LITERAL})*(?:, count)?\)")


class Text(NamedTuple):
    singular: str
    plural: str = ""
    context: str = ""


def marked_texts(root: Path) -> dict[Text, list[str]]:
    """Every marked text of the checkout at `root`, with the files that use it."""
    code = [path for package in PACKAGES for path in (root / package).rglob("*.py") if "migrations" not in path.parts]
    files: dict[Text, list[str]] = {}
    for path in sorted([*code, *(root / "templates").rglob("*.html")]):
        read = in_python if path.suffix == ".py" else in_template
        for text in set(read(path.read_text(encoding="utf-8"))):
            files.setdefault(text, []).append(path.relative_to(root).as_posix())
    return files


def in_template(source: str) -> Iterator[Text]:
    for call in TEMPLATE_MARK.findall(templatize(source)):
        yield from in_python(call)


def in_python(source: str) -> Iterator[Text]:
    for call in ast.walk(ast.parse(source)):
        if isinstance(call, ast.Call):
            yield from _in_call(call)


def _in_call(call: ast.Call) -> Iterator[Text]:
    name = getattr(call.func, "id", getattr(call.func, "attr", "")).removesuffix("_lazy")
    if name in MARKS:
        parts = dict(zip(MARKS[name], map(_literal, call.args), strict=False))
        if parts and all(parts.values()):
            yield Text(**parts)
    elif name == "Field":
        # A method's option, which the workbench shows by its title and description.
        about = {keyword.arg: _literal(keyword.value) for keyword in call.keywords}
        if about.get("title"):
            yield from (Text(about[part]) for part in ("title", "description") if about.get(part))


def _literal(node: ast.expr) -> str:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""
