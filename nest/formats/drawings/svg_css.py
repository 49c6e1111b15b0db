"""The cascade: what attributes, style sheets and `style` say of each element."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2

from nest.formats.drawings.selectors import css_colour
from nest.formats.drawings.svg_values import FONT_SIZE, length_of

Properties = dict[str, str]
INITIAL = {"fill": "#000000", "stroke": "none", "color": "#000000", "stroke-width": "1"}
INITIAL |= {"fill-rule": "nonzero", "stroke-dasharray": "none", "visibility": "visible"}
INITIAL |= {"fill-opacity": "1", "stroke-opacity": "1", "text-anchor": "start"}
INITIAL |= {"font-size": str(FONT_SIZE), "font-family": "", "font-weight": "", "font-style": ""}
INITIAL |= {"dominant-baseline": "auto", "white-space": "normal", "-inkscape-stroke": ""}
_FONT = re.compile(r"(.*?)([\d.]+(?:[a-z]+|%))(?:\s*/\s*\S+)?\s+(.+)")
# Selectors of tags and classes alone, as Illustrator and CorelDRAW write them.
_PLAIN_SHEET = re.compile(r"(?:\s*+[.\w-]++\s*+(?:,|\{[^{}]*+\}))*+\s*+")
_FONT_SIZES = {"xx-small": "9", "x-small": "10", "small": "13", "medium": "16", "large": "18"}
_FONT_SIZES |= {"x-large": "24", "xx-large": "32", "smaller": "83%", "larger": "120%"}


class Cascade:
    def __init__(self, root: Element) -> None:
        self.rules: dict[Element, list[Any]] = {}
        matcher, is_styled, looks_around = cssselect2.Matcher(), False, False
        for sheet in root.iter():
            if sheet.tag.rpartition("}")[2] == "style" and _is_for_screen(sheet.get("media", "")):
                text = "".join(sheet.itertext())
                looks_around |= not _PLAIN_SHEET.fullmatch(text)
                for selector, declarations in _rules(text):
                    matcher.add_selector(selector, declarations)
                    is_styled = True

        def matched(element: Any) -> list[Any]:
            """In the order of their weight."""
            return [match[3] for match in matcher.match(element) if match[2] is None]

        wrapped = cssselect2.ElementWrapper.from_xml_root
        if is_styled and looks_around:
            self.rules = {e.etree_element: matched(e) for e in wrapped(root).iter_subtree()}
        elif is_styled:
            alike: dict[tuple[str, str | None], list[Any]] = {}
            for each in root.iter():
                if (key := (each.tag, each.get("class"))) not in alike:
                    alike[key] = matched(wrapped(each))
                self.rules[each] = alike[key]

    def styled(self, element: Element) -> Properties:
        """What CSS says of it, which goes before its attributes."""
        blocks = [*self.rules.get(element, ()), _declarations(element.get("style", ""))]
        return {k: v for is_important in (0, 1) for b in blocks for k, v in b[is_important].items()}

    def own(self, element: Element, inherited: Properties) -> Properties:
        styled = self.styled(element)
        for name, value in styled.items():
            if "var(" in value:
                styled[name] = _with_variables(value, inherited | styled)
        # Each of these moves the element before `transform` does, but only from CSS.
        moves = [f"{k}({v})" for k in ("translate", "rotate", "scale") if (v := styled.get(k))]
        own = element.attrib | styled
        if moves := [each for each in moves if "none" not in each]:
            own["transform"] = " ".join([*moves, own.get("transform", "").replace("none", "")])
        return own


def inheriting(own: Properties, inherited: Properties) -> Properties:
    """The properties that pass down, for an element and its children."""
    changed = {}
    for name, text in own.items():
        if name not in INITIAL and not name.startswith("--"):
            continue
        value: str | None = text.strip()
        word = text.strip().lower()
        if word in ("inherit", "unset", ""):
            continue
        if word == "initial":
            value = INITIAL.get(name)
        elif name in ("fill", "stroke", "color"):
            value = _paint(text.strip())
        elif name == "font-size":
            size, value = float(inherited[name]), None
            with suppress(ValueError):
                value = str(length_of(_FONT_SIZES.get(word, word), size, size) or size)
        elif name != "font-family":
            value = value if name.startswith("--") else word
        if value is not None:
            changed[name] = value
    return inherited | changed if changed else inherited


@lru_cache(maxsize=1024)
def _paint(text: str) -> str | None:
    """None for what a browser would pass over."""
    if text.lower() in ("none", "currentcolor"):
        return text.lower()
    if text.lower().startswith("url("):
        return text
    with suppress(ValueError):
        return css_colour(re.sub(r"\s+(icc-color|device-cmyk|cmyk)\(.*", "", text))
    return None


def _with_variables(value: str, known: Properties) -> str:
    for _ in range(4):  # Variables may name one another.
        value = re.sub(
            r"var\(\s*(--[\w-]+)\s*(?:,([^()]*))?\)",
            lambda found: known.get(found[1].lower(), found[2] or "").strip(),
            value[:1000],
        )
    return value


def _is_for_screen(media: str) -> bool:
    queries = [each.split() for each in media.lower().split(",")]
    return any(each in ([], ["all"], ["screen"], ["only", "screen"]) for each in queries)


def _rules(text: Any) -> Iterator[tuple[Any, tuple[Properties, Properties]]]:
    for rule in tinycss2.parse_stylesheet(text, skip_comments=True, skip_whitespace=True):
        if rule.type == "qualified-rule":
            declarations = _declarations(tinycss2.serialize(rule.content))
            with suppress(cssselect2.SelectorError):
                for selector in cssselect2.compile_selector_list(rule.prelude):
                    yield selector, declarations
        elif getattr(rule, "lower_at_keyword", "") == "media":
            is_used = _is_for_screen(tinycss2.serialize(rule.prelude))
            yield from _rules(rule.content or []) if is_used else ()


@lru_cache(maxsize=1024)
def _declarations(text: str) -> tuple[Properties, Properties]:
    """The ordinary ones, and those that are `!important`."""
    blocks: tuple[Properties, Properties] = {}, {}
    for each in tinycss2.parse_blocks_contents(text, skip_comments=True, skip_whitespace=True):
        if each.type != "declaration":
            continue
        name, value = each.lower_name, tinycss2.serialize(each.value).strip()
        block = blocks[each.important]
        if name == "font" and (found := _FONT.fullmatch(value)):
            weight = re.search(r"bold\w*|lighter|[1-9]00", found[1])
            slant = re.search("italic|oblique", found[1])
            block["font-weight"] = weight[0] if weight else "normal"
            block["font-style"] = slant[0] if slant else "normal"
            block["font-size"], block["font-family"] = found[2], found[3]
        elif name not in ("fill", "stroke") or "var(" in value or _is_paint(value):
            block[name] = value
    return blocks


def _is_paint(text: str) -> bool:
    return text.lower() in ("inherit", "unset", "initial") or _paint(text) is not None
