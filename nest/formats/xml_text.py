"""XML from text, with no entities expanded and nothing fetched."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from nest.model.errors import InputError


def parse_xml(text: str) -> Element:
    # The text is decoded already, so a declared encoding no longer applies.
    text = re.sub(r"^\s*<\?xml[^>]*>", "", text)
    try:
        root: Element = ElementTree.fromstring(_without_namespace_entities(text))
    except ParseError as error:
        raise InputError(f"the XML is broken or cut short: {error}. Save it again.") from None
    except DefusedXmlException:
        raise InputError("the XML defines entities, which are not read. Remove them.") from None
    return root


def _without_namespace_entities(text: str) -> str:
    """Illustrator names its namespaces by entities. Short, plain ones are written out."""
    for declaration in re.findall(r'<!ENTITY\s+ns_\w+\s+"[^"&<>%]{1,100}"\s*>', text[:5000]):
        name, value = declaration.split()[1], declaration.split('"')[1]
        text = text.replace(declaration, "").replace(f"&{name};", value, 100)
    return text
