"""A power cut at any step of an update leaves the old files or the new ones, whole."""

import pytest

from wayside.deploy.ownership import stamped
from wayside.deploy.rehearsal import MemoryBoard, power_cuts
from wayside.deploy.update import install, prepare
from wayside.errors import WaysideError

OLD = {
    "main.py": stamped(b"old()\n"),
    "program.bin": b"WAYS old program",
    "safe.bin": b"WAYS old safe",
    "secrets.json": b'{"wayside": 1}',
    "wayside_firmware/kept.mpy": b"same",
    "wayside_firmware/changed.mpy": b"old module",
    "wayside_firmware/links/dropped.mpy": b"no longer used",
}
NEW = {
    "main.py": stamped(b"new()\n"),
    "program.bin": b"WAYS new program",
    "safe.bin": b"WAYS new safe",
    "wayside_firmware/kept.mpy": b"same",
    "wayside_firmware/changed.mpy": b"new module",
    "wayside_firmware/devices/added.mpy": b"newly used",
}
ONLY_THE_PROGRAM = OLD | {"program.bin": b"WAYS another"}


def in_use(files):
    return {path: content for path, content in files.items() if not path.endswith(".new")}


def updated(files, wanted):
    board = MemoryBoard(files)
    install(board, prepare(board, wanted))
    return board


@pytest.mark.parametrize(("old", "new"), [(OLD, NEW), ({}, NEW), (OLD, ONLY_THE_PROGRAM)])
def test_each_cut_leaves_the_old_files_until_it_leaves_the_new(old, new):
    found = [in_use(cut.files) for cut in power_cuts(old, new)]
    commit = found.index(new)
    assert found == [old] * commit + [new] * (len(found) - commit)
    assert 0 < commit < len(found) - 1


@pytest.mark.parametrize("wanted", [OLD, NEW, ONLY_THE_PROGRAM])
def test_any_update_can_follow_one_that_was_cut_short(wanted):
    for cut in power_cuts(OLD, NEW):
        files = updated(cut.left, wanted).files
        assert in_use(files) == wanted, cut.step
        assert files.keys() - wanted.keys() <= {"wayside_finisher.new"}, cut.step


def test_a_second_cut_while_mending_the_first_is_as_harmless():
    for first in power_cuts(OLD, NEW):
        for second in power_cuts(first.left, ONLY_THE_PROGRAM):
            assert in_use(second.files) in (OLD, NEW, ONLY_THE_PROGRAM), (first.step, second.step)


def test_nothing_is_written_when_nothing_has_changed():
    assert len(updated(NEW, NEW).history) == 1


def test_a_file_that_was_already_staged_is_not_sent_again():
    board = updated(OLD | {"program.bin.new": NEW["program.bin"]}, NEW)
    assert "program.bin.new written" not in dict(board.history)
    assert board.files == NEW


def test_a_file_that_reads_back_wrongly_is_never_committed():
    class Corrupting(MemoryBoard):
        def write(self, path, content, sent):
            super().write(path, content.replace(b"module", b"mudole"), sent)

    board = Corrupting(OLD)
    with pytest.raises(WaysideError, match=r"changed\.mpy\.new reads back wrongly"):
        install(board, prepare(board, NEW))
    assert in_use(board.files) == OLD


def test_files_of_others_are_kept_even_when_they_are_in_the_way():
    theirs = {"main.py": b"blink()", "main.py.kept": b"older", "secrets.json": b'{"ssid": "x"}'}
    theirs["wayside_firmware/kept.py"] = b"would be imported first"
    assert updated(theirs, NEW).files == NEW | {
        "main.py.kept": b"older",
        "main.py.kept1": b"blink()",
        "secrets.json": b'{"ssid": "x"}',
        "wayside_firmware/kept.py.kept": b"would be imported first",
    }


def test_an_edited_main_is_no_longer_ours():
    board = MemoryBoard(OLD | {"main.py": b"mine()\n" + OLD["main.py"]})
    assert prepare(board, NEW).in_the_way == ["main.py"]
