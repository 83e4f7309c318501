"""Cells of tables. An operator's text is escaped, so that no program takes it for code."""

import re

# What would end a row, act on a terminal, or is forbidden in XML or UTF-8.
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def one_line(text: str) -> str:
    """Put a space in the place of each control character."""
    return _UNPRINTABLE.sub(" ", text)


def or_dash(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def text_cell(text: str) -> str:
    """Return a cell of CSV or TSV. An apostrophe keeps a spreadsheet from running it."""
    text = one_line(text)
    if text.lstrip().startswith(_FORMULA_STARTS):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search('[",;#]', text) else text
