"""Tables in LaTeX, with booktabs. Users' text stays text."""

import re
from collections.abc import Iterable, Iterator

from campaign.reporting.document import Table

_ONE_PAGE = 30
"""A table with more rows comes in parts, and repeats its labels because a part may start at any row."""
_LONG_TEXT = 40
"""A column with longer text wraps it."""
_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "#$%&_{}"}
    # After a line's end, these would be read as its options.
    | {sign: f"{{{sign}}}" for sign in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\textquotedbl{}",
        "`": r"\textasciigrave{}",
        "\ufffd": "?",
    }
)
_SHRINK_TO_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"
_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,landscape,margin=12mm,includefoot]{geometry}
\usepackage{booktabs,graphicx,iftex}
\ifPDFTeX\usepackage[T1]{fontenc}\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}\fi
\begin{document}"""


def escaped(text: str) -> str:
    # The braces keep -- and '' from becoming other signs.
    return re.sub(r"([-',])(?=\1)", r"\1{}", " ".join(text.split()).translate(_ESCAPES))


def latex_table(table: Table) -> str:
    rows = list(table.shown_rows(repeat_labels=len(table.rows) > _ONE_PAGE))
    widths = [max(len(cells[index]) for _, cells in rows) for index in range(len(table.numeric))]
    layout = "".join(
        "r" if numeric else r"p{0.3\linewidth}" if width > _LONG_TEXT else "l"
        for numeric, width in zip(table.numeric, widths, strict=True)
    )
    caption = rf"\caption{{{escaped(f'{table.title}. {table.full_note}')}}}\label{{tab:{table.name}}}"
    head = [rf"\begin{{tabular}}{{{layout}}}", r"\toprule", *_headings(table), r"\midrule"]
    body = [r"\addlinespace " * starts_block + _line(map(_cell, cells, table.numeric)) for starts_block, cells in rows]
    lines = [f"% From the view {table.view}. Needs booktabs, graphicx and T1 or Unicode fonts."]
    for first in range(0, len(body), _ONE_PAGE):
        title = rf"Table~\ref{{tab:{table.name}}}, continued\par" if first else caption
        lines += [r"\begin{table}[htbp]", r"\centering", title, r"\smallskip\small", _SHRINK_TO_FIT + "{%", *head]
        lines += [*body[first : first + _ONE_PAGE], r"\bottomrule", r"\end{tabular}}", r"\end{table}"]
    return "\n".join([*lines, ""])


def latex_document(tables: Iterable[Table]) -> str:
    """Return a document that takes in every table's file."""
    pages = [rf"\input{{tables/{table.name}.tex}}\clearpage" for table in tables] or ["There are no results yet."]
    return "\n".join([_PREAMBLE, *pages, r"\end{document}", ""])


def _headings(table: Table) -> Iterator[str]:
    if table.groups:
        yield _line(rf"\multicolumn{{{span}}}{{c}}{{{escaped(name)}}}" for name, span in table.groups)
        first, rules = 1, ""
        for name, span in table.groups:
            rules += rf"\cmidrule(lr){{{first}-{first + span - 1}}}" * bool(name)
            first += span
        yield rules
    yield _line(escaped(column.heading) for column in table.shown_columns)


def _cell(text: str, numeric: bool) -> str:
    return text.replace("-", "$-$").replace("\N{EN DASH}", "--") if numeric else escaped(text)


def _line(cells: Iterable[str]) -> str:
    # The braces keep a rule on the line before from reading a name in parentheses as its option.
    line = " & ".join(cells)
    return "{}" * line.startswith("(") + line + r" \\"
