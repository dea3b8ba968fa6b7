"""Opens the zip archive of an .xlsx or .ods workbook, within limits on what it unpacks to."""

import io
import zipfile
from collections import Counter

from assurance.basics.errors import InputError
from assurance.readers.file_limits import require_small, require_usual_compression
from assurance.readers.tables.stored_cells import SAVE_AS_CSV

_BYTES_PER_TAG = 10
"""An XML tag counts as at least this many bytes, since a short one costs as much to parse as a long one."""
_MOST_READS = 8
"""No part of a real workbook is read more often, but a crafted one can give one part as thousands of sheets."""


class Archive:
    """A workbook's parts, with the methods of `zipfile.ZipFile` that openpyxl calls."""

    filename = None

    def __init__(self, content: bytes) -> None:
        self.content = content
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self._reads: Counter[str] = Counter()
        self._tags = 0
        parts = self._zip.infolist()
        require_small(size := sum(part.file_size for part in parts), "Once unzipped, the workbook")
        self._require_usual(size)
        # Workbooks use no other method, and Python cannot stop the others at the size that the archive declares.
        if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
            raise zipfile.BadZipFile

    def _require_usual(self, unpacked: int) -> None:
        require_usual_compression(unpacked, len(self.content), "The workbook", SAVE_AS_CSV)

    def namelist(self) -> list[str]:
        return self._zip.namelist()

    def read(self, name: str) -> bytes:
        self._reads[name] += 1
        if self._reads[name] > _MOST_READS:
            raise InputError("", f"Many sheets of this workbook share one part of its file. {SAVE_AS_CSV}")
        with self._zip.open(name) as part:
            xml = part.read(self._zip.getinfo(name).file_size)
        if self._reads[name] == 1:
            self._tags += xml.count(b"<")
            self._require_usual(self._tags * _BYTES_PER_TAG)
        return _as_transitional(xml)

    def open(self, name: str) -> io.BytesIO:
        return io.BytesIO(self.read(name))

    def close(self) -> None:
        """Do nothing, since the archive is in memory and its sheets are read later."""


def _as_transitional(xml: bytes) -> bytes:
    """Give Strict Open XML the usual namespaces, which are the only ones that openpyxl knows."""
    for area, rest in ((b"spreadsheetml", b"main"), (b"officeDocument", b"relationships")):
        xml = xml.replace(
            b"http://purl.oclc.org/ooxml/%b/%b" % (area, rest),
            b"http://schemas.openxmlformats.org/%b/2006/%b" % (area, rest),
        )
    return xml
