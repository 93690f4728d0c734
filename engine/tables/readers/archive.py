"""The zipped XML that xlsx and ods files are made of, read as a stream within the limits."""

import io
import zipfile
from collections.abc import Collection, Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ...errors import InputError
from .. import limits
from ..limits import refuse_above

_CHUNK = 2**18
_MOST_TAGS = 3 * limits.MOST_CELLS
_MOST_TAGS_IN_ROW = 100_000
_DEEPEST = 100


class Archive:
    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        entries = self._zip.infolist()
        unpacked = -(-sum(entry.file_size for entry in entries) // limits.MEGABYTE)
        refuse_above(unpacked, limits.MOST_UNPACKED_BYTES // limits.MEGABYTE, "MB when unpacked")
        if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
            raise zipfile.BadZipFile("other methods do not unpack in bounded steps")
        self._entries = {entry.filename.replace("\\", "/").lower(): entry for entry in entries}
        self._tags = 0
        self._bytes = 0

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._entries

    def elements(self, part: str, whole: Collection[str], bare: Collection[str] = ()) -> Iterator[Element]:
        """The `whole` elements with their content and the `bare` ones without, all named without prefixes."""
        collector = _Collector(whole, bare)
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = collector.start
        parser.EndElementHandler = collector.end
        parser.CharacterDataHandler = collector.data
        parser.StartDoctypeDeclHandler = _refuse_doctype
        for chunk in self._chunks(part):  # counting is far quicker than parsing, so too much is refused at once
            self._spend(chunk)
        fed = 0
        for chunk in self._chunks(part):
            parser.Parse(chunk, False)
            fed += len(chunk)
            refuse_above(fed - parser.CurrentByteIndex, limits.MEGABYTE, "bytes in one tag")
            yield from collector.take()
        parser.Parse(b"", True)
        yield from collector.take()

    def _chunks(self, part: str) -> Iterator[bytes]:
        with self._zip.open(self._entries[part.lower()]) as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk

    def _spend(self, chunk: bytes) -> None:
        self._bytes += len(chunk)
        self._tags += chunk.count(b"<") - chunk.count(b"</")
        refuse_above(self._bytes, limits.MOST_UNPACKED_BYTES, "bytes when unpacked")
        refuse_above(self._tags, _MOST_TAGS, "cells and formats")


def _refuse_doctype(*_: object) -> None:
    raise InputError("It holds XML that no spreadsheet program writes. Save it again as xlsx or CSV.")


@lru_cache(maxsize=256)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


class _Collector:
    def __init__(self, whole: Collection[str], bare: Collection[str]) -> None:
        self._whole, self._bare = whole, bare
        self._found: list[Element] = []
        self._builder: TreeBuilder | None = None
        self._depth = self._top = self._size = 0

    def take(self) -> list[Element]:
        found, self._found = self._found, []
        return found

    def start(self, name: str, given: dict[str, str]) -> None:
        tag, attributes = _local(name), {_local(key): value for key, value in given.items()}
        self._depth += 1
        refuse_above(self._depth, _DEEPEST, "levels of nesting")
        if self._builder is None and tag in self._whole:
            self._builder, self._top, self._size = TreeBuilder(), self._depth, 0
        if self._builder is not None:
            self._size += 1
            refuse_above(self._size, _MOST_TAGS_IN_ROW, "cells and formats in a row")
            self._builder.start(tag, attributes)
        elif tag in self._bare:
            self._found.append(Element(tag, attributes))

    def end(self, name: str) -> None:
        if self._builder is not None:
            element = self._builder.end(_local(name))
            if self._depth == self._top:
                self._found.append(element)
                self._builder = None
        self._depth -= 1

    def data(self, text: str) -> None:
        if self._builder is not None:
            self._builder.data(text)
