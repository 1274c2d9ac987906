"""Take a user's file out of its zip or gzip archive, within the size limit."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path, PurePosixPath

from gridspiral.core.errors import InputError, refusing
from households.inputs.text import MAX_BYTES, check_size, read_bytes

_ZIP = b"PK\x03\x04", b"PK\x05\x06"
_GZIP = b"\x1f\x8b"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_DOCUMENTS = {".pdf", ".doc", ".docx", ".md", ".html", ".png", ".jpg", ".ddy", ".stat"}
_DOCUMENT_NAMES = ("readme", "leesmij", "licen", "notice")


def read_unpacked(path: Path) -> bytes:
    """Return the content of a file, or of the one data file in it. A workbook stays as it is."""
    content = read_bytes(path)
    if content.startswith(_GZIP):
        with _reporting_damage(str(path)), gzip.open(io.BytesIO(content)) as file:
            content = file.read(MAX_BYTES + 1)
        check_size(len(content), f"{path}, once unzipped,")
    elif content.startswith(_ZIP) and not is_workbook(content, str(path)):
        with _open_zip(content, str(path)) as archive:
            member = _data_member(archive, str(path))
            with archive.open(member) as unzipping:
                content = unzipping.read(member.file_size + 1)  # the stated size may be false
        if content.startswith(_ZIP) and not is_workbook(content, str(path)):
            raise InputError(f"{path} holds another zip. Unzip it and name the file inside.")
    if content.startswith(_OLD_EXCEL):
        raise InputError(
            f"{path} is an old (.xls) or password-protected workbook. Save it as .xlsx or CSV."
        )
    return content


def is_workbook(content: bytes, source: str) -> bool:
    """Whether this is an xlsx file, which is a zip with a fixed layout."""
    if not content.startswith(_ZIP):
        return False
    with _open_zip(content, source) as archive:
        names = archive.namelist()
    if "content.xml" in names and "mimetype" in names:
        raise InputError(f"{source} is an OpenDocument file. Save it as .xlsx or CSV.")
    return "xl/workbook.xml" in names


@contextmanager
def _open_zip(content: bytes, source: str) -> Iterator[zipfile.ZipFile]:
    with _reporting_damage(source), zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        check_size(sum(member.file_size for member in members), f"{source}, once unzipped,")
        for member in members:
            # zipfile puts no bound on what the other methods unpack at once.
            plain = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if not plain or member.flag_bits & 1:
                raise InputError(
                    f"{source} has a password or an unusual compression. "
                    "Unzip it and name the file inside."
                )
        yield archive


def _reporting_damage(source: str) -> AbstractContextManager[None]:
    problem, remedy = f"{source} is a damaged or incomplete archive", "Download or save it again."
    errors = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError)
    return refusing(lambda error: f"{problem} ({error}). {remedy}", *errors)


def _data_member(archive: zipfile.ZipFile, source: str) -> zipfile.ZipInfo:
    members = [member for member in archive.infolist() if _may_hold_data(member)]
    if not members:
        raise InputError(f"{source} holds no data file. Check that it is the right zip.")
    if len(members) > 1:
        names = ", ".join(member.filename for member in members[:5])
        raise InputError(
            f"{source} holds {len(members)} files ({names}). Unzip it and name the one to read."
        )
    return members[0]


def _may_hold_data(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename.lower())
    return not (
        member.is_dir()
        or path.name.startswith((".", *_DOCUMENT_NAMES))
        or "__macosx" in path.parts
        or path.suffix in _DOCUMENTS
    )
