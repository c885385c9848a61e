"""The zip archive of a workbook, and a streaming walk over its XML parts in bounded memory."""

import io
import posixpath
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import IO
from xml.parsers import expat

from django.utils.translation import gettext as _

from orders.spreadsheets.core.faults import SheetError
from orders.spreadsheets.files import limits

Attributes = dict[str, str]

_MAX_PARTS = 5_000
_MAX_DEPTH = 40
_MAX_TAGS = 6 * limits.MAX_CELLS


class DamagedError(ValueError):
    """The archive is not what any spreadsheet program writes."""


class Package:
    def __init__(self, content: bytes) -> None:
        if content.count(b"PK\x01\x02") > _MAX_PARTS:
            raise DamagedError
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        entries = self._archive.infolist()
        # zipfile never yields more than an entry declares, so the declared sizes can be trusted.
        if sum(entry.file_size for entry in entries) > limits.MAX_UNZIPPED_BYTES:
            message = _("The workbook is too large once unzipped: the limit is %(limit)d MB.")
            raise SheetError(message % {"limit": limits.MAX_UNZIPPED_BYTES // limits.MEGABYTE})
        if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
            raise DamagedError
        self._parts = {entry.filename.replace("\\", "/").lower().lstrip("/"): entry for entry in entries}
        self._tags = self._cells = 0

    def __contains__(self, part: str) -> bool:
        return part in self._parts

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """What a part refers to: by id, the kind of each link and the part that it leads to."""
        folder, name = posixpath.split(part)
        found: dict[str, tuple[str, str]] = {}

        def add(link: Attributes) -> None:
            target = posixpath.normpath(posixpath.join(folder, link["Target"].replace("\\", "/")))
            found[link["Id"]] = (link["Type"].rpartition("/")[2], target.lower().lstrip("/"))

        self.walk(posixpath.join(folder, "_rels", name + ".rels"), {"Relationship": add})
        return found

    def walk(
        self,
        part: str,
        starts: Mapping[str, Callable[[Attributes], object]],
        ends: Mapping[str, Callable[[str], object]] | None = None,
    ) -> None:
        """Call `starts[tag]` with each element's attributes, and `ends[tag]` with its text. Prefixes are ignored."""
        self.check_size(part)
        walk_xml(self.chunks(part), starts, ends or {})

    def check_size(self, part: str) -> None:
        """Counting bytes is many times faster than parsing them, so an oversized part is refused at once."""
        rows = 0
        for chunk in self.chunks(part):
            rows += chunk.count(b"</c></row>")
            self._cells += chunk.count(b"</c>")
            self._tags += chunk.count(b"<")
            limits.check_extent(rows=rows, cells=max(self._cells, self._tags * limits.MAX_CELLS // _MAX_TAGS))

    def open(self, part: str) -> IO[bytes]:
        return self._archive.open(self._parts[part])

    def chunks(self, part: str) -> Iterator[bytes]:
        with self.open(part) as stream:
            while chunk := stream.read(limits.MEGABYTE):
                yield chunk


def walk_xml(
    chunks: Iterable[bytes],
    starts: Mapping[str, Callable[[Attributes], object]],
    ends: Mapping[str, Callable[[str], object]],
    on_text: Callable[[str], object] | None = None,
) -> None:
    """As `Package.walk`. With `on_text`, all text goes there as it comes, and `ends` are given none."""
    text: list[str] = []
    depth = opened = 0

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal depth, opened
        depth += 1
        opened += 1
        if depth > _MAX_DEPTH:
            raise DamagedError
        text.clear()
        if handler := starts.get(tag.rpartition(":")[2] if ":" in tag else tag):
            handler(attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        if handler := ends.get(tag.rpartition(":")[2] if ":" in tag else tag):
            handler("".join(text))

    parser = expat.ParserCreate(intern=None)
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = on_text or text.append
    for chunk in chunks:
        before = opened
        parser.Parse(chunk)
        if opened == before and len(chunk) == limits.MEGABYTE:
            raise DamagedError  # a megabyte inside one element is far more than a cell can hold
    parser.Parse(b"", True)


def unprefixed(attributes: Attributes) -> Attributes:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}


def _refuse_doctype(*_declaration: object) -> None:
    raise DamagedError  # no workbook has one, and entities can only be declared inside it
