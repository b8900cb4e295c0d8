"""Small signal systems in JMRI's format."""

from xml.sax.saxutils import escape

THREE_ASPECTS = {"Clear": "green", "Approach": "yellow", "Stop": "red"}
# Each is a name, then an indication, speed, speed2 and route, as wrong as JMRI's often are.
SPEED_SIGNALLING = [
    ("Clear", "Go.", "Normal", "Normal", "Normal"),
    ("Approach Medium", "", "Limited", "Medium", "Normal"),
    ("Medium-Clear", "", "Medium", "Normal", "Diverging"),
    ("Approach", "", "Medium", "Slow", "Normal"),
    ("Medium Approach", "", "Medium", "Slow", "Normal"),
    ("Slow Approach", "", "Slow", "Slow", "Diverging"),
    ("Restricting", "", "Restricted", "Restricted", "Either"),
    ("Stop and Proceed", "", "Restricted", "Slow", "Either"),
    ("Stop", "", "Normal", "Normal", "Either"),
    ("Unlit", "", "Stop", "Stop", "Either"),
]
ROUTE_SIGNALLING = [
    ("Clear", "", "Normal", "", ""),
    ("Approach Diverging", "", "Normal", "Normal", "Normal"),
    ("Approach Restricting", "", "Normal", "Restricted", "Normal"),
    ("Approach", "", "Medium", "Medium", ""),
    ("Diverging Clear", "", "Sixty", "Normal", "Diverging"),
    ("Diverging Clear (Fifty)", "", "Fifty", "Normal", "Diverging"),
    ("Diverging Approach", "", "Limited", "Limited", "Diverging"),
    ("Restricting", "", "Restricted", "Restricted", "Either"),
    ("Stop", "", "", "", ""),
]
HEADING = '<?xml version="1.0" encoding="UTF-8"?>\n'


def aspects_xml(aspects):
    tags = ("name", "indication", "speed", "speed2", "route")
    rows = [
        f"<aspect><rule>Rule {281 + number}</rule>"
        + "".join(f"<{tag}>{escape(text)}</{tag}>" for tag, text in zip(tags, row, strict=False))
        + "</aspect>\n"
        for number, row in enumerate(aspects)
    ]
    return (
        f"{HEADING}<aspecttable><name>Test</name><aspects>\n{''.join(rows)}</aspects></aspecttable>"
    )


def mast_xml(shows, danger="Stop"):
    """One appearance a line, from line 3. Its mappings would show Clear before a Stop."""
    rows = [
        f"<appearance><aspectname>{escape(name)}</aspectname>"
        + "".join(f"<show>{head}</show>" for head in heads.split())
        + "</appearance>\n"
        for name, heads in shows.items()
    ]
    return (
        f"{HEADING}<appearancetable><name>A mast</name><appearances>\n{''.join(rows)}</appearances>"
        f"<specificappearances><danger><aspect>{danger}</aspect></danger></specificappearances>"
        "<aspectMappings><aspectMapping><advancedAspect>Stop</advancedAspect>"
        "<ourAspect>Clear</ourAspect><ourAspect>Nonesuch</ourAspect></aspectMapping>"
        "</aspectMappings></appearancetable>"
    )


def write_system(folder, masts, aspects=SPEED_SIGNALLING):
    """A mast is its appearances, or its file's text."""
    folder.mkdir()
    (folder / "aspects.xml").write_text(aspects_xml(aspects), encoding="utf-8")
    for name, mast in masts.items():
        text = mast if isinstance(mast, str) else mast_xml(mast)
        (folder / f"appearance-{name}.xml").write_text(text, encoding="utf-8")
    return folder
