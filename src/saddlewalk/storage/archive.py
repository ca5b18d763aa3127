"""Many checkpoints of a folder in one file, where each still answers to its own path.

Jobs read, write and pack side by side, without locks. That is safe because an archive has a name
of its own and never changes, and whoever packs deletes only what its finished archive holds.
A plain file takes precedence over a packed one, and a later copy over an earlier.

An archive is an uncompressed ZIP file. Its comment gives the format and the date it was made;
a member's comment gives the date, in nanoseconds, that it had as a plain file.
"""

from __future__ import annotations

import errno
import io
import os
import re
import secrets
import struct
import time
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO, NamedTuple
from zipfile import BadZipFile, ZipFile, ZipInfo

from saddlewalk.errors import CheckpointError, NewerFormatError
from saddlewalk.files import replacing

ARCHIVES = "packed-*.zip"
ARCHIVE_VERSION = 2  # format 1 had plain files only

_ARCHIVE_NAME = re.compile(r"packed-\w+\.zip")
_FORMAT = "saddlewalk checkpoints, format"
_LABEL = re.compile(rf"{_FORMAT} (\d+)(?:, made (\d+))?".encode())
_MEMBER_HEADER = struct.Struct("<26x2H")  # it ends with the lengths of two fields that follow it
_MEMBER_MODE = 0o644 << 16  # of the file that unzip makes
_OPEN_DIRECTORIES = 16  # a job works on a point and its neighbours


class Entry(NamedTuple):
    """Where a checkpoint is.

    Attributes:
        file: Itself, or the archive in which it is ``member``.
        disturbed: Whether that archive has been copied or changed since it was made.
    """

    file: Path
    size: int
    written: int
    member: ZipInfo | None = None
    disturbed: bool = False

    @property
    def stamp(self) -> str:
        """A mark that changes whenever the checkpoint is written, but not when it is packed."""
        return f"{self.size} {self.written}"


def contents(folder: Path) -> dict[str, Entry]:
    """Return a folder's checkpoints by name, plain or packed."""
    while True:
        names = _listing(folder)
        entries = _packed(folder, names) | _plain(folder, names)
        if _archives(_listing(folder)) == _archives(names):
            return entries


def locate(path: Path) -> Entry | None:
    """Return where one checkpoint is, if anywhere."""
    while True:
        if plain := _plain(path.parent, [path.name]):
            return plain[path.name]
        archives = _archives(_listing(path.parent))
        if entry := _packed(path.parent, archives).get(path.name):
            return entry
        if not path.is_file() and _archives(_listing(path.parent)) == archives:
            return None


def open_checkpoint(path: Path) -> BinaryIO:
    """Open a checkpoint's bytes, wherever they are.

    Raises:
        CheckpointError: It is missing, or its archive is damaged or of a newer format.
    """
    with _unless_gone(), suppress(IsADirectoryError):
        return path.open("rb")
    tried = None
    while (entry := locate(path)) and entry != tried:  # it may be packed anew meanwhile
        with _unless_gone():
            return io.BytesIO(_read(entry)) if entry.member else path.open("rb")
        tried = entry
    for name in _archives(_listing(path.parent)):
        with _unless_gone():
            _members(path.parent / name)  # if it is damaged, that is the better explanation
    raise CheckpointError(f"{path}: there is no such file.")


def pack(folder: Path, names: Collection[str], leave_out: Collection[str] = ()) -> None:
    """Move these plain files, and the members of all archives but ``leave_out``, into one."""
    archives = _readable(folder, _listing(folder))
    packed, plain = _latest(archives), _plain(folder, names)
    entries = {name: entry for name, entry in (packed | plain).items() if name not in leave_out}
    for name in plain.keys() & packed.keys() & entries.keys():
        if plain[name].written < packed[name].written:  # two nodes' clocks may differ
            entries[name] = plain[name]._replace(written=packed[name].written + 1)
    with _unless_gone():  # if so, another job is packing here
        _write_archive(folder / ARCHIVES.replace("*", secrets.token_hex(8)), entries)
        for archive in archives:
            archive.unlink(missing_ok=True)
        for name, entry in _plain(folder, plain).items():
            if entry == plain[name]:  # else it has been written again
                entry.file.unlink(missing_ok=True)


def _write_archive(path: Path, entries: dict[str, Entry]) -> None:
    made = int(time.time())  # whole seconds, which every file system can keep
    with replacing(path) as stream:
        with ZipFile(stream, "w") as archive:
            archive.comment = f"{_FORMAT} {ARCHIVE_VERSION}, made {made}".encode()
            for name, entry in sorted(entries.items()):
                member = ZipInfo(name, time.localtime(made)[:6])
                member.comment, member.external_attr = b"%d" % entry.written, _MEMBER_MODE
                with suppress(CheckpointError):  # damaged: whoever misses it computes it again
                    archive.writestr(member, _read(entry))
        stream.flush()
        os.fsync(stream.fileno())  # a power cut must not take the copy with the originals
    with _unless_gone():
        os.utime(path, (made, made))


def arrange(folder: Path, plain: Collection[str]) -> None:
    """Leave these checkpoints as plain files, and all others in one archive.

    This is for a folder on which no job works. It also removes archives that are past reading.
    """
    entries = contents(folder)
    for name in plain:
        if (entry := entries.get(name)) and entry.member:
            _unpack(folder / name, entry.written)
    names = _listing(folder)
    loose = [name for name in _plain(folder, names) if name not in plain]
    if loose or len(_archives(names)) > 1 or _packed(folder, names).keys() & set(plain):
        pack(folder, loose, leave_out=_plain(folder, plain))
    names = _archives(_listing(folder))
    for damaged in {folder / name for name in names} - _readable(folder, names).keys():
        damaged.unlink(missing_ok=True)


def _unpack(path: Path, written: int) -> None:
    # If it is damaged, packing drops it, and the next run misses it.
    with suppress(CheckpointError), open_checkpoint(path) as packed, replacing(path) as stream:
        stream.write(packed.read())
        stream.flush()
        os.fsync(stream.fileno())
        os.utime(stream.fileno(), ns=(written, written))


def _listing(folder: Path) -> list[str]:
    with _unless_gone():
        return sorted(os.listdir(folder))  # noqa: PTH208 (names only, and it is called often)
    return []


def _archives(names: Collection[str]) -> list[str]:
    return list(filter(_ARCHIVE_NAME.fullmatch, names))


def _plain(folder: Path, names: Collection[str]) -> dict[str, Entry]:
    entries = {}
    for name in names:
        with _unless_gone():
            if name.endswith(".h5"):
                status = (file := folder / name).stat()
                entries[name] = Entry(file, status.st_size, status.st_mtime_ns)
    return entries


def _packed(folder: Path, names: Collection[str]) -> dict[str, Entry]:
    return _latest(_readable(folder, names))


def _readable(folder: Path, names: Collection[str]) -> dict[Path, dict[str, Entry]]:
    """Return the members of each archive among these names that is still there, and whole."""
    archives = {}
    for name in _archives(names):
        try:
            with _unless_gone():
                archives[folder / name] = _members(folder / name)
        except NewerFormatError:
            raise
        except CheckpointError:
            continue
    return archives


def _latest(archives: dict[Path, dict[str, Entry]]) -> dict[str, Entry]:
    if len(archives) == 1:
        return next(iter(archives.values()))
    copies = (pair for members in archives.values() for pair in members.items())
    return dict(sorted(copies, key=lambda pair: pair[1].written))


def _members(archive: Path) -> dict[str, Entry]:
    status = archive.stat()
    return _directory(archive, status.st_size, status.st_mtime_ns)


@lru_cache(_OPEN_DIRECTORIES)
def _directory(archive: Path, size: int, date: int) -> dict[str, Entry]:
    """Read an archive's list of members. A census asks for thousands of them, one by one."""
    try:
        with ZipFile(archive) as file:
            if not (label := _LABEL.match(file.comment)):
                raise BadZipFile("it has no label")
            if int(label[1]) > ARCHIVE_VERSION:
                raise NewerFormatError(
                    f"{archive}: written in checkpoint format {int(label[1])}, but this saddlewalk "
                    f"reads formats up to {ARCHIVE_VERSION}. Upgrade saddlewalk."
                )
            disturbed = date != int(label[2] or 0) * 10**9
            return {
                m.filename: Entry(archive, m.file_size, int(m.comment), m, disturbed)
                for m in file.infolist()
            }
    except (BadZipFile, ValueError, NotImplementedError, struct.error) as error:
        archive.stat()  # ZipFile says the same of a file that has just been deleted
        raise CheckpointError(f"{archive}: damaged ({error}).") from None


def _read(entry: Entry) -> bytes:
    if not (member := entry.member):
        return entry.file.read_bytes()
    with entry.file.open("rb") as stream, suppress(struct.error):
        stream.seek(max(member.header_offset, 0))
        stream.seek(sum(_MEMBER_HEADER.unpack(stream.read(_MEMBER_HEADER.size))), os.SEEK_CUR)
        if zlib.crc32(data := stream.read(member.file_size)) == member.CRC:
            return data
    raise CheckpointError(f"{entry.file.parent / member.filename}: damaged, in {entry.file.name}.")


@contextmanager
def _unless_gone() -> Iterator[None]:
    """Pass over a missing file. NFS says ESTALE of one that another node has deleted."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOENT, errno.ENOTDIR, errno.ESTALE):
            raise
