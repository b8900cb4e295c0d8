"""The model that is proved, against the firmware that runs, scan for scan."""

import random

import pytest

from wayside import Railroad
from wayside.emulation.board import Board
from wayside.program.binary import decode
from wayside.proof.board import Board as ModelBoard
from wayside.proof.model import Model
from wayside.proof.network import FALSE, Network, Simulation
from wayside.proof.random_events import GRANTING, grounded_at_rest
from wayside.proof.rehearsal import Contact, Control, Power, Rehearsal

PAUSES = (5, 5, 10, 15, 40, 600, 3_005, 6_000, 125_000, 310_000)


def random_action(dice, program, field):
    disturbed = [function for function in field if field[function] != grounded_at_rest(function)]
    if program.controls and dice.random() < 0.4:
        weights = [6 if control.verb in GRANTING else 1 for control in program.controls]
        [control] = dice.choices(program.controls, weights)
        return Control(program.location, control.thing, control.verb)
    function = dice.choice(disturbed if disturbed and dice.random() < 0.7 else sorted(field))
    return Contact(program.location, function, not field[function])


@pytest.mark.parametrize("name", ["spur", "diamond", "crossings"])
def test_one_board_agrees_from_its_pins_to_its_outputs(compiled, name):
    dice, railroad = random.Random(name), compiled(name)
    program = decode(railroad.image("main"))
    model = Model({"main": program})
    rehearsal, modelled = Rehearsal(model), model.boards["main"]
    field, value = rehearsal.boards["main"].field, rehearsal.simulation.__getitem__
    sensors = [function for function in field if function.endswith(".lit")]
    ever_true = set()
    with Board(railroad.wirings["main"], railroad.image("main")) as board:
        for sensor in sensors:
            board.pin(sensor).stick(0)
        for function, grounded in field.items():
            board.ground(function, grounded)
        board.power_on()
        for turn in range(250):
            for _ in rehearsal.scans(dice.choice(PAUSES)):
                board.advance_to(rehearsal.now)
                true = {bit for bit, literal in modelled.bits.items() if value(literal)}
                assert true == set(filter(board.bit, modelled.bits)), (turn, rehearsal.now)
                for function, on in modelled.outputs.items():
                    if not value(modelled.flashing.get(function, FALSE)):
                        assert board.output(function) == bool(value(on)), function
                ever_true |= true
            action = random_action(dice, program, field)
            if turn % 100 == 99:
                rehearsal.act(Power("main", False))
                board.power_off()
                list(rehearsal.scans(5))
                board.advance_to(rehearsal.now)
                rehearsal.act(Power("main", True))
                board.power_on()
            elif isinstance(action, Control):
                rehearsal.act(action)
                board.control(action.thing, action.verb)
            else:
                rehearsal.act(action)
                if action.function in sensors:
                    board.pin(action.function).stick(int(not action.grounded))
                else:
                    board.ground(action.function, action.grounded)
    assert len(ever_true) > 0.8 * len(modelled.bits)


@pytest.mark.parametrize("name", ["junction", "two_way"])
def test_every_scan_of_a_linked_board_is_a_step_of_the_model(compiled, name):
    """Each board's model is given what its firmware read and received, and which timers ran out."""
    dice = random.Random(name)
    with Railroad(compiled(name), settle=False) as railroad:
        shadows = [Shadow(railroad, location) for location in railroad.compiled.programs]
        for _ in range(120):
            shadow = dice.choice(shadows)
            action = random_action(dice, shadow.program, shadow.field)
            if isinstance(action, Control):
                shadow.board.control(action.thing, action.verb)
                shadow.waiting.append(action[1:])
            else:
                shadow.field[action.function] = action.grounded
                shadow.board.ground(action.function, action.grounded)
            railroad.wait(dice.choice(PAUSES[:-2]) / 1000)
    assert all(any(bit.endswith(".proceed") for bit in shadow.ever_true) for shadow in shadows)


class Shadow:
    def __init__(self, railroad, location):
        self.board = railroad.location(location).board
        self.program = decode(railroad.compiled.image(location))
        self.field = {
            each.function: grounded_at_rest(each.function) for each in self.program.inputs
        }
        self.waiting, self.ever_true = [], set()
        network = Network()
        self.model = ModelBoard(network, self.program, may_stall=False)
        self.received = {
            bit: network.choice()
            for link in self.program.exchanges
            for bit in (*link.received, link.live, *(echo.bit for echo in link.echoes))
        }
        self.model.run(self.received)
        self.simulation = Simulation(network)
        controller = self.board.controller
        scan = controller.scan
        controller.scan = lambda *elapsed: (scan(*elapsed), self.follow())[0]

    def follow(self):
        bit, model, simulation = self.board.bit, self.model, self.simulation
        for choice in (model.powered, *model.lamps_working.values()):
            simulation[choice] = 1
        for each in self.program.inputs:
            simulation[model.pins[each.function].low] = bit(each.grounded)
            simulation[model.pins[each.function].readable] = bit(each.grounded) | bit(each.open)
        taken = self.waiting.pop(0) if self.waiting else None
        for words, choice in model.controls.items():
            simulation[choice] = words == taken
        for name, choice in self.received.items():
            simulation[choice] = bit(name)
        for name, timer in model.timers.items():
            simulation[timer.due] = bit(name)
        simulation.step()
        computed = [statement.bit for statement in self.program.statements]
        true = {name for name in computed if simulation[model.bits[name]]}
        assert true == set(filter(bit, computed))
        self.ever_true |= true
