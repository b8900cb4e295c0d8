"""Building the XML files that JMRI reads."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

SCHEMAS = "http://jmri.org/xml/schema/"


def document(tag: str, schema: str) -> Element:
    """JMRI finds the schema in its own program folder, by this address."""
    attributes = {
        "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
        "xsi:noNamespaceSchemaLocation": SCHEMAS + schema,
    }
    return Element(tag, attributes)


def add(
    parent: Element, tag: str, attributes: dict[str, str] | None = None, **texts: str
) -> Element:
    """A new child, holding an element for each of `texts` that is not empty."""
    element = SubElement(parent, tag, attributes or {})
    add_texts(element, **texts)
    return element


def add_texts(parent: Element, **texts: str) -> None:
    for tag, text in texts.items():
        if text:
            # XML cannot hold a control character, even escaped.
            SubElement(parent, tag).text = "".join(filter(str.isprintable, text))


def file_bytes(root: Element) -> bytes:
    indent(root)
    text = tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()
