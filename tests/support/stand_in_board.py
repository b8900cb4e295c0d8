"""A stand-in for a board on USB, whose filesystem is a folder.

Its prompt is real MicroPython, told that it is a Pico. The Unix port cannot load a Pico's .mpy
files, so after a reset the program in the folder is run by an emulated board, until Ctrl-C.
"""

import contextlib
import io
import os
import select
import subprocess
import tty

from support.console import take_written
from support.terminal import serve_pty
from support.tools import micropython
from wayside.emulation.board import Board
from wayside_firmware.image import BadImage, Image

DISGUISE = """
import os, sys
class Fake:
    def __init__(self, *_, **named):
        for name in named:
            setattr(self, name, named[name])
    def init(self, **_): pass
def disguise(module, **named):
    known = {{name: getattr(module, name) for name in dir(module) if name[0] != "_"}}
    known.update(named)
    sys.modules[module.__name__] = Fake(**known)
sys.modules["machine"] = Fake(WDT=Fake, Timer=Fake, reset=sys.exit)
disguise(os, uname=lambda: Fake(machine={machine!r}))
disguise(sys, implementation=Fake(version={version!r}, _mpy={mpy!r}))
"""


class StandInBoard:
    def __init__(
        self,
        folder,
        wirings,
        machine="Raspberry Pi Pico with RP2040",
        version=(1, 23, 0),
        mpy=4870,
        extra="",
    ):
        folder.mkdir(exist_ok=True)
        self.folder = folder
        self.wirings = wirings
        self.resets = 0
        self.received = 0
        self.reset_after = None
        """The number of bytes received at which a watchdog restarts it."""
        self.board = None
        self._command = [micropython(), "-i", "-c"]
        self._command.append(DISGUISE.format(machine=machine, version=version, mpy=mpy) + extra)
        self._process = None

    def files(self):
        paths = (path for path in self.folder.rglob("*") if path.is_file())
        return {path.relative_to(self.folder).as_posix(): path.read_bytes() for path in paths}

    @contextlib.contextmanager
    def plugged_in(self):
        self._start()
        try:
            with serve_pty(self._exchange, pause_s=0.0005) as device:
                yield device
        finally:
            self._end_prompt()

    def _start(self):
        files = self.files()
        for name in "program.bin", "safe.bin":
            with contextlib.suppress(KeyError, BadImage):
                wiring = self.wirings[Image(io.BytesIO(files[name])).location]
                self.board = Board(wiring, files.get("program.bin", b""), files.get("safe.bin"))
                return self.board.power_on()
        self._start_prompt()

    def _start_prompt(self):
        self.board = None
        self._prompt, theirs = os.openpty()
        tty.setraw(theirs)
        self._process = subprocess.Popen(
            self._command, cwd=self.folder, stdin=theirs, stdout=theirs, stderr=theirs
        )
        os.close(theirs)
        # Until it shows its prompt, it would throw away what is typed.
        shown = b""
        while not shown.endswith(b">>> "):
            shown += os.read(self._prompt, 4096)

    def _end_prompt(self):
        if self._process:
            self._process.kill()
            self._process.wait()
            os.close(self._prompt)
            self._process = None

    def _exchange(self, typed):
        self.received += len(typed)
        if self.board and b"\x03" not in typed:
            self.board.console.send(typed)
            self.board.advance(20)
            return take_written(self.board)
        if self.board:
            self._start_prompt()
        if self.reset_after is None or self.received < self.reset_after:
            with contextlib.suppress(OSError):
                os.write(self._prompt, typed)
                ready = select.select([self._prompt], [], [], 0.0005)[0]
                return os.read(self._prompt, 4096) if ready else b""
        else:
            self.reset_after = None
        self._end_prompt()
        self.resets += 1
        self._start()
        return b"restarted\r\n"
