"""The board's own pins. An RP2 reads them all at once, and writes them all at once."""

from wayside_firmware.image import check_rows
from wayside_firmware.inputs import GROUNDED
from wayside_firmware.native import TYPE_CHECKING, const, micropython, ptr8, ptr16, ptr32

if TYPE_CHECKING:
    from array import array

    from wayside_firmware.controller import Controller

# Word offsets in the SIO block. Only the register that toggles outputs moved on the RP2350.
_GPIO_IN = const(1)
_GPIO_OUT = const(4)
GPIO_OUT_XOR = {"rp2040": 7, "rp2350": 10}
BANK_PINS = const(30)
_ANY_PIN = const(1 << 24)


@micropython.viper
def _read_bank(at: int, rows: ptr16, samples: ptr8, bank: ptr32) -> object:
    levels: int = bank[_GPIO_IN]
    while at:
        at -= 2
        samples[rows[at + 1]] = 1 + (levels >> rows[at] & 1)
    return None


@micropython.viper
def _write_bank(at: int, rows: ptr16, bits: ptr8, bank: ptr32) -> object:
    """The rows end with the offset of the register that toggles."""
    toggle: int = rows[at]
    levels: int = bank[_GPIO_OUT]
    wrong = 0
    while at:
        at -= 3
        pin: int = rows[at]
        wrong |= ((levels >> pin ^ bits[rows[at + 1]] ^ rows[at + 2]) & 1) << pin
    bank[toggle] = wrong
    return None


class Pins:
    """Input rows are a pin and a sample. Output rows are a pin, a bit, and 1 if it is inverted."""

    def __init__(
        self, controller: "Controller", inputs: "array[int]", outputs: "array[int]"
    ) -> None:
        hardware = controller.hardware
        self._bits = bits = controller.bits
        self._samples = controller.inputs.samples
        self._outputs = []
        for at in range(0, len(outputs), 3):
            number, bit, inverted = outputs[at : at + 3]
            pin = hardware.output(number, bits[bit] ^ inverted)
            self._outputs.append((pin.value, bit, inverted))
        self._inputs = [
            (hardware.input(inputs[at]).value, inputs[at + 1]) for at in range(0, len(inputs), 2)
        ]

    def read(self, elapsed: int) -> None:
        samples = self._samples
        for value, sample in self._inputs:
            samples[sample] = GROUNDED + value()

    def write(self) -> None:
        bits = self._bits
        for value, bit, inverted in self._outputs:
            value(bits[bit] ^ inverted)

    stop = write


class Bank:
    def __init__(
        self, controller: "Controller", inputs: "array[int]", outputs: "array[int]"
    ) -> None:
        Pins(controller, inputs, outputs)  # This sets each pin up, and is then not needed.
        bank = controller.hardware.bank
        self._reading = (len(inputs), inputs, controller.inputs.samples, bank)
        self._writing = (len(outputs), outputs, controller.bits, bank)
        outputs.append(GPIO_OUT_XOR[controller.hardware.chip])

    def read(self, elapsed: int) -> None:
        end, rows, samples, bank = self._reading
        _read_bank(end, rows, samples, bank)

    def write(self) -> None:
        end, rows, bits, bank = self._writing
        _write_bank(end, rows, bits, bank)

    stop = write


def start(controller: "Controller", data: bytes) -> "Pins | Bank":
    inputs, outputs = controller.image.records(data)
    check_rows(inputs, (_ANY_PIN, controller.inputs.count), "inputs")
    check_rows(outputs, (_ANY_PIN, len(controller.bits), 2), "outputs")
    # An emulated board lends spare pins to functions that have none, and they lie beyond the bank.
    in_bank = all(
        rows[at] < BANK_PINS
        for rows, width in ((inputs, 2), (outputs, 3))
        for at in range(0, len(rows), width)
    )
    kind = Bank if in_bank and controller.hardware.bank is not None else Pins
    return kind(controller, inputs, outputs)
