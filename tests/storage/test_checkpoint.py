"""Checkpoints come back whole, or not at all."""

import errno
import os
import resource
import tracemalloc

import h5py
import numpy as np
import pytest
from cases import GOLAB_BEO, beo, random_point, surface_of
from hypothesis import given, settings
from hypothesis import strategies as st

import saddlewalk
from saddlewalk.storage.checkpoint import read_checkpoint, write_checkpoint

TREE = {"a": np.arange(600.0).reshape(20, 30), "b": {"text": "Σ+ <b>", "n": 3, "words": ["x", "é"]}}


def test_a_wavefunction_survives_and_plain_h5py_can_read_it(tmp_path):
    point = random_point(surface_of(beo([1], configurations=GOLAB_BEO)), 0)
    system = point.surface.hamiltonian.system
    saddlewalk.State(point.energy, system, point.wavefunction).save(tmp_path / "s.h5")
    back = saddlewalk.load(tmp_path / "s.h5")
    assert back.wavefunction.space == point.surface.space
    np.testing.assert_allclose(back.wavefunction.ci, point.ci, atol=1e-14)
    assert saddlewalk.characterize(back).energy == pytest.approx(point.energy, abs=1e-10)
    with h5py.File(tmp_path / "s.h5") as file:
        assert (file.attrs["kind"], file.attrs["format_version"]) == ("state", 1)
        assert file["wavefunction/orbitals"].shape == (28, 28)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(share=st.floats(0, 0.99), truncate=st.booleans())
def test_damage_is_never_read_as_data(share, truncate, tmp_path_factory):
    path = tmp_path_factory.mktemp("damage") / "c.h5"
    write_checkpoint(path, "test", TREE)
    content = bytearray(path.read_bytes())
    if truncate:
        del content[int(share * len(content)) :]
    else:
        content[content.index(TREE["a"].tobytes()) + int(share * TREE["a"].nbytes)] ^= 1
    path.write_bytes(content)
    with pytest.raises(saddlewalk.CheckpointError, match=r"c\.h5: damaged"):
        read_checkpoint(path)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    write_checkpoint(tmp_path / "c.h5", "test", TREE)
    with pytest.raises(TypeError):
        write_checkpoint(tmp_path / "c.h5", "test", {"a": np.array([object()])})
    assert read_checkpoint(tmp_path / "c.h5")["b"]["text"] == "Σ+ <b>"
    assert [path.name for path in tmp_path.iterdir()] == ["c.h5"]


def test_a_newer_format_and_a_foreign_file_are_refused(tmp_path):
    write_checkpoint(tmp_path / "c.h5", "state", TREE)
    with h5py.File(tmp_path / "c.h5", "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(saddlewalk.CheckpointError, match=r"format 99.*Upgrade"):
        saddlewalk.load(tmp_path / "c.h5")
    h5py.File(tmp_path / "other.h5", "w").close()
    with pytest.raises(saddlewalk.CheckpointError, match="not a saddlewalk checkpoint"):
        saddlewalk.load(tmp_path / "other.h5")


def test_large_arrays_are_written_without_a_copy(tmp_path):
    values = np.arange(3e6)
    tracemalloc.start()
    write_checkpoint(tmp_path / "large.h5", "integrals", {"values": values, "name": "x"})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < values.nbytes / 10
    assert np.array_equal(read_checkpoint(tmp_path / "large.h5")["values"], values)


def test_a_large_file_that_outgrows_its_limit_leaves_an_error_and_nothing_else(tmp_path):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**23, before[1]))
    try:
        with pytest.raises(OSError, match=os.strerror(errno.EFBIG)):
            write_checkpoint(tmp_path / "large.h5", "integrals", {"values": np.arange(3e6)})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert not list(tmp_path.iterdir())
