"""The HDF5 container of every checkpoint: a tree of named values, versioned and checksummed.

A mapping is a group, an array is a dataset, and a number or text is an attribute.
"""

from __future__ import annotations

import io
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, BinaryIO, cast

import h5py
import numpy as np

from saddlewalk.errors import CheckpointError, NewerFormatError
from saddlewalk.files import replacing
from saddlewalk.storage.archive import open_checkpoint

Tree = dict[str, Any]

FORMAT = "saddlewalk checkpoint"
# A checkpoint has the oldest format that can hold it, so that earlier releases read all that they
# understand and refuse the rest. A group that needs a later one says so in NEEDS_FORMAT.
FORMAT_VERSIONS = (1, 3, 4)  # 2 is the archive of several checkpoints
NEEDS_FORMAT = "needs_format"
_MOST_COPIED = 2**24  # bytes; only the two-electron integrals are usually larger


def write_checkpoint(path: Path, kind: str, tree: Tree) -> None:
    """Write a checkpoint in one step, so that no reader ever sees part of one."""
    content = _normalized(tree | {"units": "hartree, bohr"})
    header = {"format": FORMAT, "format_version": _format_needed(content), "kind": kind}
    content |= header | {"checksum": _checksum(content)}
    # HDF5 recovers badly from a full disk, and some file systems refuse its locks. So it writes to
    # memory, or where a second copy of the data would hurt, to a stream that hides its errors.
    with replacing(path) as stream:
        target = _Shielded(stream) if _size(content) > _MOST_COPIED else io.BytesIO()
        with h5py.File(target, "w") as file:
            _write(file, content)
        if isinstance(target, io.BytesIO):
            stream.write(target.getbuffer())
        elif target.error:
            raise target.error


class _Shielded(io.RawIOBase):
    """A stream that keeps its first error for later, and from then on does nothing."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self.error: OSError | None = None

    def _attempt(self, action: Callable[..., int], *arguments: Any) -> int:
        try:
            return 0 if self.error else action(*arguments)
        except OSError as error:
            self.error = error
            return 0

    def write(self, data: Any) -> int:
        self._attempt(self._stream.write, data)
        return len(data)

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._attempt(self._stream.seek, offset, whence)

    def truncate(self, size: int | None = None) -> int:
        return self._attempt(self._stream.truncate, size)

    def readinto(self, buffer: Any) -> int:
        return self._attempt(cast(io.BufferedIOBase, self._stream).readinto, buffer)


def _size(value: Any) -> int:
    """Return the bytes in a tree's arrays."""
    return (
        sum(map(_size, value.values())) if isinstance(value, dict) else getattr(value, "nbytes", 0)
    )


def read_checkpoint(path: Path, kind: str | None = None) -> Tree:
    """Return a checkpoint's tree, with its ``kind``. It may be a plain file, or packed.

    Raises:
        CheckpointError: The file is missing, damaged, not of ``kind``, or of a newer format.
    """
    try:
        with open_checkpoint(path) as stream, h5py.File(stream, "r") as file:
            ours, version = file.attrs.get("format") == FORMAT, file.attrs.get("format_version")
            tree = _read(file) if ours and version in FORMAT_VERSIONS else {}
    except CheckpointError:
        raise
    except (OSError, KeyError, RuntimeError, ValueError, TypeError, OverflowError) as error:
        raise CheckpointError(f"{path}: damaged, or not an HDF5 file ({error}).") from None
    if not ours:
        raise CheckpointError(f"{path}: not a saddlewalk checkpoint.")
    if isinstance(version, np.integer) and version > FORMAT_VERSIONS[-1]:
        raise NewerFormatError(
            f"{path}: written in checkpoint format {version}, but this saddlewalk reads formats "
            f"up to {FORMAT_VERSIONS[-1]}. Upgrade saddlewalk."
        )
    header = {key: tree.pop(key, None) for key in ("format", "format_version", "kind", "checksum")}
    if header["checksum"] != _checksum(tree):
        raise CheckpointError(f"{path}: damaged; its contents do not match their checksum.")
    if kind not in (None, header["kind"]):
        raise CheckpointError(f"{path}: a checkpoint of kind '{header['kind']}', not '{kind}'.")
    return tree | {"kind": header["kind"]}


def _format_needed(tree: Tree) -> int:
    groups = (group for group in tree.values() if isinstance(group, dict))
    return max([tree.get(NEEDS_FORMAT, FORMAT_VERSIONS[0]), *map(_format_needed, groups)])


def _normalized(value: Any) -> Any:
    """Return a value as reading it back would: None is dropped, and sequences are arrays."""
    if isinstance(value, Mapping):
        return {key: _normalized(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | np.ndarray):
        array = np.asarray(value)
        return array.astype(object) if array.dtype.kind == "U" else array
    return str(value) if isinstance(value, str) else np.asarray(value).item()


def _write(group: h5py.Group, tree: Tree) -> None:
    for key, value in tree.items():
        if isinstance(value, dict):
            _write(group.create_group(key, track_order=True), value)
        elif isinstance(value, np.ndarray):
            kind = h5py.string_dtype() if value.dtype == object else None
            group.create_dataset(key, data=value, dtype=kind, track_times=False)
        else:
            group.attrs[key] = value


def _read(group: h5py.Group) -> Tree:
    tree = {key: _normalized(value) for key, value in group.attrs.items()}
    for key, item in group.items():
        if isinstance(item, h5py.Group):
            tree[key] = _read(item)
        else:
            tree[key] = item.asstr()[()] if item.dtype == object else item[()]
    return tree


def _checksum(value: Any, running: int = 0) -> int:
    """Return the CRC-32 of a tree's names and values."""
    if isinstance(value, dict):
        for key in sorted(value):
            running = _checksum(value[key], zlib.crc32(key.encode(), running))
        return running
    if not isinstance(value, np.ndarray):
        return zlib.crc32(repr(value).encode(), running)
    if value.dtype == object:
        return zlib.crc32("\0".join(value.ravel()).encode(), running)
    return zlib.crc32(np.ascontiguousarray(value).ravel().view(np.uint8).data, running)
