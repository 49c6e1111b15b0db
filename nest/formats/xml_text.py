"""XML from text, with no entities expanded and nothing fetched."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from nest.model import limits
from nest.model.errors import InputError

# The root gets this attribute from a comment that names the program which wrote the file.
GENERATOR = "data-generator"


def parse_xml(text: str) -> Element:
    # The text is decoded already, so a declared encoding no longer applies.
    text = re.sub(r"^\s*<\?xml[^>]*>", "", text)
    try:
        root: Element = ElementTree.fromstring(_without_illustrators_entities(text))
    except ParseError as error:
        raise InputError(f"the XML is broken or cut short: {error}. Save it again.") from None
    except DefusedXmlException:
        raise InputError("the XML defines entities, which are not read. Remove them.") from None
    if found := re.search(r"<!--\s*((?:Generat|Creat)[^>]{0,200})-->", text[:5000]):
        root.set(GENERATOR, found[1])
    return root


def _without_illustrators_entities(text: str) -> str:
    """Illustrator names its namespaces and styles by entities. Short ones are written out."""
    declaration = re.compile(r'<!ENTITY\s+(ns_\w+|st\d+)\s+"([^"&<>%]{1,300})"\s*>')
    if not (values := dict(declaration.findall(text))):
        return text
    if 300 * text.count("&") > limits.FILE_BYTES:
        return text
    return re.sub(r"&(\w+);", lambda use: values.get(use[1], use[0]), declaration.sub("", text))
