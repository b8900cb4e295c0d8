"""A line of automatic signals, with a board at each."""


def line_plan(folder, boards, heading="", tail="", advance=False):
    """Board bN has signal N and circuit CN."""
    layout = "".join(
        f'  {{ signal = {n}, at = "b{n}"{", advance = true" * advance} }}, {{ circuit = "C{n}" }},\n'
        for n in range(1, boards + 1)
    )
    path = folder / "line.toml"
    path.write_text(
        f'rulebook = "nyc-ohio"\n{heading}\n'
        f'[tracks.main]\ntraffic = "east"\nlayout = [\n{layout}]\n{tail}',
        encoding="utf-8",
    )
    return path


def wifi(port=1883):
    return f'links.transport = "wifi"\nbroker = {{ host = "127.0.0.1", port = {port} }}'
