"""A board neither carries nor imports the parts of the office that it does not use."""

import subprocess
import sys

import pytest

from support.office import control_point
from wayside.compiler import compile_plan
from wayside.deploy.bundle import board_files

SCAN = """
import sys
from wayside import Railroad
Railroad(sys.argv[1]).wait(1)
print(*(name for name in sys.modules if name.startswith("wayside_firmware.office.")))
"""


@pytest.mark.parametrize(
    ("location", "modules"),
    [
        ("", set()),
        ('cmri = { address = 0, tx = "GP4", rx = "GP5" }', {"cmri", "cmri_frames"}),
        ("jmri = true", {"jmri", "jmri_reports"}),
    ],
)
def test_only_what_is_used_is_imported(tmp_path, location, modules):
    plan = control_point(tmp_path, location, '[broker]\nhost = "127.0.0.1"')
    result = subprocess.run(
        [sys.executable, "-c", SCAN, plan], capture_output=True, encoding="utf-8", check=True
    )
    assert {name.rpartition(".")[2] for name in result.stdout.split()} == modules


def test_a_board_without_an_office_carries_none_of_it(tmp_path):
    def carried(location):
        compiled = compile_plan(control_point(tmp_path, f'board = "pico"\n{location}'))
        files = board_files(compiled, "main")
        return [name for name, data in files.items() if "office" in name or b"office." in data]

    assert carried("") == []
    with_node = carried('cmri = { address = 0, tx = "GP4", rx = "GP5" }')
    assert {"program.bin", "wayside_firmware/office/cmri.mpy"} <= set(with_node)
    assert not [name for name in with_node if "jmri" in name]
