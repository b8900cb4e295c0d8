"""Writes a network as binary AIGER, so that another model checker can judge it."""

from collections.abc import Sequence

from wayside.proof.network import FALSE, TRUE, Literal, Network


def to_aiger(network: Network, outputs: Sequence[tuple[str, Literal]]) -> bytes:
    cone = sorted(network.cone(literal for _, literal in outputs) - {TRUE})
    latches = [node for node in cone if node in network.latches]
    choices = [node for node in cone if node not in network.latches and node not in network.gates]
    codes = {FALSE: 0, TRUE: 1}
    for number, node in enumerate(choices + latches, start=1):
        codes[node], codes[-node] = 2 * number, 2 * number + 1
    # ABC will not check a model that has no latch or no input, so each gets a spare.
    spare = 2 * (len(choices) + 1)
    for node in latches:
        codes[node], codes[-node] = codes[node] + 2, codes[-node] + 2
    first_gate = last = len(choices) + len(latches) + 2
    gates = bytearray()
    for node in cone:
        if node in network.gates:
            code, *others = (codes[part] for part in network.gates[node])
            for other in others:
                last += 1
                gates += _packed(2 * last - max(code, other)) + _packed(abs(code - other))
                code = 2 * last
            codes[node], codes[-node] = code, code + 1
    outputs = outputs or [("nothing is required", FALSE)]
    header = f"aig {last} {len(choices) + 1} {len(latches) + 1} {len(outputs)} {last - first_gate}"
    lines = [header, *(codes[network.latches[latch]] for latch in latches), spare]
    lines += [codes[literal] for _, literal in outputs]
    names = (
        f"o{index} {index}:{'_'.join(name.split())}" for index, (name, _) in enumerate(outputs)
    )
    return _text(lines) + gates + _text(list(names))


def _text(lines: Sequence[object]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode("ascii", "replace")


def _packed(number: int) -> bytes:
    packed = bytearray()
    while number > 0x7F:
        packed.append(number & 0x7F | 0x80)
        number >>= 7
    return bytes([*packed, number])
