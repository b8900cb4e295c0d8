"""Every viper function, as the machine code that each board gets, does what it does in CPython."""

import sys
from importlib import import_module
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from support.bench import EVERYTHING, settled
from support.buses import B_FROM_LCC, LINES, with_node
from support.console import console_of
from support.lines import line_plan
from support.machine_code.mpy import Module
from support.machine_code.processors import PROCESSORS, Processor
from support.machine_code.recording import record, viper_functions
from support.machine_code.replay import Replay
from support.office import SerialHost, control_point, frame
from wayside import Railroad
from wayside.boards import board_names, load_board
from wayside.deploy.bundle import compile_module
from wayside.emulation.lcc.bus import frame_of
from wayside.emulation.machine import Machine
from wayside.emulation.network import LinkFaults
from wayside.resources import FIRMWARE
from wayside_firmware.startup import Supervisor

SINGLE_TRACK = """rulebook = "nyc-ohio"
clear_delay = "100 ms"
[tracks.main]
traffic = "both"
layout = [
  { circuit = "W", at = "west" }, { signal = "1", kind = "home", facing = "east" },
  { circuit = "A" },
  { circuit = "B", at = "east" }, { signal = "2", kind = "home", facing = "west" },
  { circuit = "E" },
]
"""
CODE_LINE = """cmri.address = 0
cmri.tx = "GP4"
cmri.rx = "GP5"
cmri.indications = ["A.occupied", "1.normal", "1.reverse", "2.proceed"]
cmri.controls = ["2.request", "2.cancel", "1.call"]
"""


def work_the_devices(folder):
    board = settled(EVERYTHING)
    for circuit in "ABCDEF":
        for wait in (5, 5, 5, 5, 5, 5, 5, 300, 30):
            board.pin(f"{circuit}.clear").contact(board.pin(f"{circuit}.clear").sense())
            board.advance(wait)
    board.device("x1").fail()
    board.controller.services["levels"].force(0, 3000)
    board.advance(300)
    # With no emulator between the scan and its steps.
    supervisor = Supervisor(Machine(board, None))
    for _ in range(30):
        board.now += 7
        supervisor.step()


def work_the_links(folder):
    (folder / "single.toml").write_text(SINGLE_TRACK, encoding="utf-8")
    with Railroad(folder / "single.toml") as railroad:
        for signal, faults in ("1", LinkFaults()), ("2", LinkFaults(corrupt=0.3, repeat=0.3)):
            railroad.network.faults = faults
            railroad.signal(signal).request()
            railroad.wait(3)
            railroad.circuit("A").occupy()
            railroad.location("east").power_off()
            railroad.wait(3)
            railroad.circuit("A").vacate()
            railroad.location("east").power_on()
            railroad.wait(3)
        console_of(railroad, "west").ask("state")
    with Railroad(line_plan(folder, 3), settle=False) as railroad:
        railroad.wait(1)


def work_the_code_line(folder):
    with Railroad(control_point(folder, CODE_LINE)) as railroad:
        host = SerialHost(railroad)
        host.send("FF FF 02 41 49 4D 00 00 00 03")
        for bits in (), (1,), (2, 3), (5,):
            host.transmit(*bits)
            host.poll()
        host.send(frame(3, "P") + b"\xff\xff\x02AT\x02" + frame(0, "T", bytes(40)))


def work_the_buses(folder):
    for line in LINES:
        with Railroad(with_node(folder, line, B_FROM_LCC)) as railroad:
            railroad.lcc.produce("2.request")
            railroad.lcc.send(frame_of(0x9490, 0xAAA, bytes(6)), frame_of(0x9970, 0xAAA))
            railroad.circuit("B").occupy()
            railroad.wait(1)
            railroad.location("main").power_off()
            railroad.location("main").power_on()
            for _ in range(20):
                railroad.lcc.produce("2.cancel")
                railroad.wait(0.025)
    plan = control_point(folder, 'dcc.pin = "GP15"', switch=", dcc = 12")
    with Railroad(plan) as railroad:
        for command in railroad.dcc.throw, railroad.dcc.close:
            command(12)
            railroad.dcc.send([0x81, 0xF8, 0])
            railroad.wait(1)
    # Only an RP2 can make this object, so its parts are given.
    receiver = SimpleNamespace(_memory=bytearray(range(256)) * 16, _start=300, _next=2040)
    receiver._carrier = SimpleNamespace(write=0x20001005)
    import_module("wayside_firmware.dcc.receiver").Receiver.readinto(receiver, bytearray(64))


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    with pytest.MonkeyPatch.context() as monkeypatch:
        for name in "rp2", "machine", "uctypes":
            monkeypatch.setitem(sys.modules, name, MagicMock())
        recorded = record(monkeypatch)
        for work in work_the_devices, work_the_links, work_the_code_line, work_the_buses:
            work(tmp_path_factory.mktemp("plan"))
    return recorded


def replay(calls, architecture, folder, sources=FIRMWARE):
    modules = {
        viper: Module(compile_module(sources / viper.path, viper.path, architecture))
        for viper in calls
    }
    code = {viper: module.vipers[viper.place] for viper, module in modules.items()}
    with Processor(architecture, code, folder) as processor:
        for viper, module in modules.items():
            for call in calls[viper]:
                try:
                    Replay(processor, module, call).run(processor.addresses[viper])
                except AssertionError as error:
                    raise AssertionError(f"{viper} on {architecture}: {error}") from error


def test_every_board_has_a_processor_here():
    assert {load_board(name).architecture for name in board_names()} - {""} == set(PROCESSORS)


@pytest.mark.soak
def test_the_machine_code_of_every_viper_function_agrees_with_cpython(calls, tmp_path):
    assert not [str(viper) for viper in viper_functions() if not calls[viper]], "never called"
    for architecture in PROCESSORS:
        replay(calls, architecture, tmp_path)

    # The check can fail: CPython takes no notice of a pointer's width.
    [sealed] = [viper for viper in calls if viper.name == "sealed"]
    source = (FIRMWARE / sealed.path).read_text(encoding="utf-8")
    (tmp_path / sealed.path).parent.mkdir(parents=True)
    (tmp_path / sealed.path).write_text(source.replace("ptr32(header)", "ptr8(header)"), "utf-8")
    for architecture in PROCESSORS:
        with pytest.raises(AssertionError, match=f"sealed on {architecture}"):
            replay({sealed: calls[sealed]}, architecture, tmp_path, tmp_path)
