"""The papers' prose as HTML: paragraphs, `code`, $inline$ and $$displayed$$ mathematics."""

from __future__ import annotations

import functools
import html
import re
from collections.abc import Callable, Mapping
from xml.etree import ElementTree

from latex2mathml.converter import convert_to_element
from markupsafe import Markup, escape

from ruinlab.errors import InputError, suggestion
from ruinlab.reporting.labels import Label
from ruinlab.reporting.numbers import typeset

SPAN = re.compile(r"(\$\$.+?\$\$|\$.+?\$[,.;:)]*|`.+?`)", re.DOTALL)
FIELD = re.compile(r"\{(\w+)(?::([^{}]*))?\}")

#: Browsers never break a formula, so one of more characters than this is set in several pieces.
UNBROKEN = 16
RELATIONS = set("=<>≤≥≈")


def prose(text: str, figures: Mapping[str, object] | None = None) -> Markup:
    """Blank lines part paragraphs. ``figures`` fill the {name:format} fields outside formulas."""
    paragraphs = re.split(r"\n\s*\n", text.strip())
    return Markup("\n").join(Markup("<p>{}</p>").format(inline(p, figures)) for p in paragraphs)


def inline(text: str, figures: Mapping[str, object] | None = None) -> Markup:
    pieces = []
    for index, piece in enumerate(SPAN.split(text)):
        if index % 2 == 0:
            if "$" in piece:
                raise InputError(f"a $ opens a formula that nothing closes, in: {text[:80]}")
            pieces.append(escape(piece if figures is None else _filled(piece, figures)))
        elif piece.startswith("`"):
            pieces.append(Markup("<code>{}</code>").format(piece[1:-1]))
        else:
            tex, _, punctuation = piece.rpartition("$")
            pieces.append(formula(tex.strip("$"), piece.startswith("$$"), punctuation))
    return Markup().join(pieces)


def label(name: Label) -> Markup:
    return escape(name.key) if name.markup is None else inline(name.markup)


@functools.cache
def formula(tex: str, displayed: bool = False, punctuation: str = "") -> Markup:
    """MathML, which browsers typeset by themselves, offline and without JavaScript."""
    tokens = list(_parsed(tex, displayed)[0])
    if displayed:
        pieces = _split(tokens, lambda token: token.get("width") in ("1em", "2em"))
    elif len("".join(text for token in tokens for text in token.itertext())) > UNBROKEN:
        pieces = _split(tokens, lambda token: token.tag == "mo" and token.text in RELATIONS)
    else:
        pieces = [tokens]
    opening = '<math displaystyle="true">' if displayed else "<math>"
    elements = [
        opening + "".join(ElementTree.tostring(token, "unicode") for token in piece) + "</math>"
        for piece in pieces
    ]
    if punctuation:  # Or it could start the next line.
        elements[-1] = f'<span class="tied">{elements[-1]}{escape(punctuation)}</span>'
    mathml = "<wbr>".join(elements)
    return Markup(f'<span class="displayed">{mathml}</span>' if displayed else mathml)


def _parsed(tex: str, displayed: bool) -> ElementTree.Element:
    try:
        root = convert_to_element(tex, display="block" if displayed else "inline")
    except Exception as error:  # Its errors share no base class.
        raise InputError(f"cannot typeset ${tex}$: {type(error).__name__}") from None
    for element in root.iter():
        element.text = element.text and html.unescape(element.text)
        # latex2mathml passes on what it does not know as if it were a variable.
        if element.tag == "mi" and (element.text or "").startswith(("\\", "&")):
            raise InputError(f"cannot typeset ${tex}$: {element.text} is not supported")
    return root


def _split(
    tokens: list[ElementTree.Element], ends_piece: Callable[[ElementTree.Element], bool]
) -> list[list[ElementTree.Element]]:
    pieces: list[list[ElementTree.Element]] = [[]]
    for token in tokens:
        pieces[-1].append(token)
        if ends_piece(token):
            pieces.append([])
    return [piece for piece in pieces if piece]


def _filled(text: str, figures: Mapping[str, object]) -> str:
    def value(field: re.Match[str]) -> str:
        if field[1] not in figures:
            hint = suggestion(field[1], figures) if figures else "its evidence has no figures"
            raise InputError(f"the text names the figure '{field[1]}', which is unknown; {hint}")
        figure = figures[field[1]]
        formatted = format(figure, field[2] or "")
        return formatted if isinstance(figure, str) else typeset(formatted)

    return FIELD.sub(value, text)
