"""Packing loses nothing, whoever else reads, writes or packs, and wherever it is cut short."""

import itertools
import os
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from running import damage

from saddlewalk.errors import CheckpointError, NewerFormatError
from saddlewalk.storage.archive import ARCHIVES, arrange, contents, open_checkpoint, pack
from saddlewalk.storage.store import DiskStore


def put(folder, **texts):
    for name, text in texts.items():
        (folder / "new").with_suffix(f".{name}").write_text(text)
        (folder / "new").with_suffix(f".{name}").replace(folder / f"{name}.h5")
    return [f"{name}.h5" for name in texts]


def text_of(path):
    with open_checkpoint(path) as stream:
        return stream.read().decode()


def texts_in(folder):
    return {name.removesuffix(".h5"): text_of(folder / name) for name in contents(folder)}


def test_a_checkpoint_keeps_its_path_and_its_stamp_in_and_out_of_an_archive(tmp_path):
    def stamps():
        return {name: entry.stamp for name, entry in contents(tmp_path).items()}

    names = put(tmp_path, a="1", b="2")
    before = stamps()
    pack(tmp_path, names)
    assert (len([*tmp_path.iterdir()]), stamps()) == (1, before)
    arrange(tmp_path, ["b.h5"])
    assert ((tmp_path / "b.h5").read_text(), stamps()) == ("2", before)
    with zipfile.ZipFile(*tmp_path.glob(ARCHIVES)) as archive:
        assert (archive.namelist(), archive.read("a.h5")) == (["a.h5"], b"1")
    with pytest.raises(CheckpointError, match=r"c\.h5: there is no such file"):
        open_checkpoint(tmp_path / "c.h5")


def interrupt(patch, step, action):
    """Do something just before the given step of those that read or change a folder."""
    steps = itertools.count()

    def wrap(function):
        def wrapper(*arguments, **options):
            if next(steps) == step:
                action()
            return function(*arguments, **options)

        return wrapper

    for owner, name in [(Path, "replace"), (Path, "unlink"), (Path, "open"), (os, "listdir")]:
        patch.setattr(owner, name, wrap(getattr(owner, name)))
    return steps


def die(folder):
    raise KeyboardInterrupt


@pytest.mark.parametrize("meanwhile", [die, lambda folder: pack(folder, ["b.h5", "d.h5"])])
@pytest.mark.parametrize(
    "task",
    [lambda f: pack(f, ["b.h5", "c.h5"]), lambda f: arrange(f, ["a.h5"]), texts_in],
    ids=["pack", "arrange", "read"],
)
def test_death_or_another_packer_at_any_step_loses_nothing(task, meanwhile, tmp_path, monkeypatch):
    expected = {"a": "1", "b": "new", "c": "3", "d": "4"}
    for step in itertools.count():
        (folder := tmp_path / str(step)).mkdir()
        pack(folder, put(folder, a="1", b="old"))
        put(folder, b="new", c="3", d="4")
        os.utime(folder / "b.h5", (1e9, 1e9))  # from a node whose clock is behind
        with monkeypatch.context() as patch:
            steps = interrupt(patch, step, lambda folder=folder: meanwhile(folder))
            try:
                assert task(folder) in (None, expected)
            except KeyboardInterrupt:
                assert meanwhile is die
        assert texts_in(folder) == expected
        arrange(folder, ["a.h5"])
        assert (texts_in(folder), len([*folder.glob("[!.]*")])) == (expected, 2)
        if next(steps) <= step:
            break
    assert step > 5


def test_jobs_write_pack_and_read_side_by_side(tmp_path):
    def job(word):
        for k in range(15):
            pack(tmp_path, put(tmp_path, **{f"{word}{k}": word}))
            assert [text_of(tmp_path / f"{word}{j}.h5") for j in range(k + 1)] == [word] * (k + 1)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(job, "abcd"))
    arrange(tmp_path, [])
    assert (len(contents(tmp_path)), len([*tmp_path.iterdir()])) == (60, 1)


def test_a_store_finds_replaces_and_discards_what_is_packed(tmp_path):
    store = DiskStore(tmp_path, "point")
    for name in ("kept.h5", "damaged.h5", "discarded.h5"):
        store.tree(name, "a new kind", lambda: {"value": 1})
    arrange(store.folder, [])
    damage(store.folder / "damaged.h5")
    assert store.tree("damaged.h5", "a new kind", lambda: {"value": 2})["value"] == 2
    store.discard("discarded.h5")
    arrange(store.folder, [])
    found = {
        name: store.tree(name, "a new kind", pytest.fail)["value"]
        for name in contents(store.folder)
    }
    assert found == {"kept.h5": 1, "damaged.h5": 2}


def test_an_archive_of_a_later_release_is_refused_and_kept(tmp_path):
    pack(tmp_path, put(tmp_path, a="1"))
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes().replace(b"format 2", b"format 3"))
    for task in (lambda: open_checkpoint(tmp_path / "a.h5"), lambda: arrange(tmp_path, [])):
        with pytest.raises(NewerFormatError, match=r"format 3.*Upgrade"):
            task()
    assert path.exists()
