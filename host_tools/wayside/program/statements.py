"""Statements as the words that the firmware evaluates, and back again."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wayside.logic.expressions import Contact, Term
from wayside.logic.program import Equation, Output, Program, Statement, Timer
from wayside.names import health_bit
from wayside.wiring.model import FLASH, OWN_BITS, Wiring, output_bit
from wayside_firmware.image import require
from wayside_firmware.logic import HEADER_WORDS

_FALSE, _TRUE = 0, 1


class Statements(NamedTuple):
    logic: list[Statement]
    """They begin with one for each signal's lamp health."""
    outputs: list[Statement]
    """They begin with one for each of the program's outputs."""


def statements_of(program: Program, wiring: Wiring) -> Statements:
    health = [
        Equation(each.bit, (tuple(Contact(health_bit(d)) for d in wiring.devices_of(each.signal)),))
        for each in program.lamp_health
    ]
    outputs: list[Statement] = [*map(_equation_of, program.outputs), *wiring.drives]
    return Statements([*health, *program.statements], outputs)


def _equation_of(output: Output) -> Equation:
    terms: tuple[Term, ...] = ((output.on,),)
    if output.flashing:
        phase = Contact(FLASH, not output.alternate)
        terms = ((output.on, output.flashing.opposite()), (output.on, phase))
    return Equation(output_bit(output.function), terms)


def output_of(function: str, statement: Statement) -> Output:
    """The output that an equation works out."""
    require(isinstance(statement, Equation) and statement.terms and statement.terms[0], "output")
    assert isinstance(statement, Equation)
    steady, last = statement.terms[0], statement.terms[-1]
    output = Output(function, steady[0])
    if len(statement.terms) == 2:
        output = Output(function, steady[0], steady[-1].opposite(), not last[-1].front)
    require(_equation_of(output) == statement, "output")
    return output


def logic_words(statements: Statements, wiring: Wiring) -> list[int]:
    counts = [len(wiring.bits), len(wiring.logic_bits), len(OWN_BITS), len(wiring.program.controls)]
    return _words(counts, statements, wiring.bits)


def _words(counts: Sequence[int], statements: Statements, bits: Mapping[str, int]) -> list[int]:
    everything = statements.logic + statements.outputs
    timers = [each for each in everything if isinstance(each, Timer)]
    words = [*counts, len(timers), len(statements.logic), len(statements.outputs)]
    for timer in timers:
        words += divmod(timer.milliseconds, 0x10000)
    first_contact = len(words) + 3 * len(everything) + 1
    contacts: list[int] = []
    slot = 0
    for statement in everything:
        if isinstance(statement, Timer):
            slot += 2
            words += (bits[statement.bit], slot)
            terms: tuple[Term, ...] = ((statement.running,),)
        else:
            words += (bits[statement.bit], 0)
            terms = statement.terms
        if not terms or () in terms:
            words.append(_TRUE if terms else _FALSE)
            continue
        at = first_contact + len(contacts)
        words.append(at)
        for terms_left, term in zip(range(len(terms) - 1, -1, -1), terms, strict=True):
            end = at + 3 * len(term)
            broken = end if terms_left else _FALSE
            for name, front, _ in term:
                at += 3
                made = at if at < end else _TRUE
                contacts += (broken, made, bits[name]) if front else (made, broken, bits[name])
    return [*words, 0, *contacts]


def read_statements(words: Sequence[int], names: Sequence[str]) -> Statements:
    """The statements that verified words evaluate. Raises BadImage if they have another shape."""
    timer_count, logic_count, output_count = words[4:HEADER_WORDS]
    start = HEADER_WORDS + 2 * timer_count
    statements: list[Statement] = []
    for at in range(start, start + 3 * (logic_count + output_count), 3):
        bit, slot, step = words[at : at + 3]
        terms = _read_terms(words, step, names)
        if slot:
            require(len(terms) == 1 and len(terms[0]) == 1, "timer")
            high, low = words[HEADER_WORDS + slot - 2 : HEADER_WORDS + slot]
            statements.append(Timer(names[bit], terms[0][0], high << 16 | low))
        else:
            statements.append(Equation(names[bit], terms))
    found = Statements(statements[:logic_count], statements[logic_count:])
    # Writing them out again shows that no jump was misread.
    bits = {name: number for number, name in enumerate(names)}
    require(_words(words[:4], found, bits) == list(words), "contacts")
    return found


def _read_terms(words: Sequence[int], step: int, names: Sequence[str]) -> tuple[Term, ...]:
    if step == _TRUE:
        return ((),)
    terms = []
    term = []
    while step > _TRUE:
        require(step + 3 <= len(words), "contacts")
        if_false, if_true, bit = words[step : step + 3]
        ends_term = _TRUE in (if_false, if_true)
        front = if_true == (_TRUE if ends_term else step + 3)
        term.append(Contact(names[bit], front))
        if ends_term:
            terms.append(tuple(term))
            term = []
            step = if_false if front else if_true
        else:
            step += 3
    return tuple(terms)
