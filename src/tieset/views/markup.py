"""Documents as Markdown and as LaTeX."""

import re
from collections.abc import Sequence

from tieset.document import (
    Block,
    Cell,
    Document,
    Facts,
    Formula,
    Heading,
    Paragraph,
    Table,
    cell_text,
    numeric_columns,
)
from tieset.methods.steps import latex_text

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,array,longtable,iftex}
\ifPDFTeX\usepackage[T1]{fontenc}\fi
\setlength{\parindent}{0pt}
\setcounter{LTchunksize}{500}
\begin{document}"""
_WIDE_COLUMN = 24  # characters, beyond which a column of text wraps


def markdown(document: Document) -> str:
    return "\n\n".join(filter(None, map(_markdown_block, document))) + "\n"


def latex(document: Document) -> str:
    """A whole document. Names in scripts other than Latin need LuaLaTeX and a font for them."""
    return "\n\n".join([_PREAMBLE, *filter(None, map(_latex_block, document)), "\\end{document}\n"])


def _as_table(facts: Facts) -> Table:
    return Table(("Measure", "Value", ""), facts.facts)


def _more(table: Table) -> str:
    return f"… and {cell_text(table.omitted)} more" if table.omitted else ""


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _escaped(cell: Cell) -> str:
    return re.sub(r"[\\`*_\[\]<>|#$&~]", r"\\\g<0>", _one_line(cell_text(cell)))


def _markdown_block(block: Block) -> str:
    match block:
        case Heading():
            return f"{'#' * block.level} {_escaped(block.text)}"
        case Paragraph():
            return _escaped(block.text)
        case Formula():
            # Viewers disagree on how names are escaped inside mathematics; all agree on code.
            return f"    {_one_line(block.text)}"
        case Facts():
            return _markdown_block(_as_table(block))
        case Table():
            rule = ["--:" if numeric else "---" for numeric in numeric_columns(block)]
            head, *body = ([*map(_escaped, row)] for row in (block.columns, *block.rows))
            lines = "\n".join(f"| {' | '.join(row)} |" for row in (head, rule, *body))
            return f"{lines}\n\n{_more(block)}".rstrip()
    return ""


def _latex_block(block: Block) -> str:
    match block:
        case Heading():
            return f"\\{'sub' * (block.level > 1)}section*{{{latex_text(block.text)}}}"
        case Paragraph():
            return latex_text(block.text)
        case Formula():
            # Inline mathematics breaks at its operators, as a long sum must.
            return f"\\begin{{quote}}\\raggedright ${block.latex}$\\end{{quote}}"
        case Facts():
            return _latex_table(_as_table(block))
        case Table():
            return _latex_table(block)
    return ""


def _latex_table(table: Table) -> str:
    def row(cells: Sequence[Cell]) -> str:
        return " & ".join(latex_text(cell_text(cell)) for cell in cells) + r" \\"

    columns = zip(table.columns, *table.rows, strict=True)
    wide = [max(len(cell_text(cell)) for cell in column) > _WIDE_COLUMN for column in columns]
    share = max(0.3, 0.95 - 0.13 * wide.count(False)) / max(1, sum(wide))
    wrapped = rf">{{\raggedright\arraybackslash}}p{{{share:.2f}\linewidth}}"
    kinds = zip(numeric_columns(table), wide, strict=True)
    layout = "".join("r" if numeric else wrapped if long else "l" for numeric, long in kinds)
    lines = [rf"\begin{{longtable}}[l]{{{layout}}}", row(table.columns) + r" \hline"]
    lines += [*map(row, table.rows), r"\end{longtable}", latex_text(_more(table))]
    return "\n".join(lines).rstrip()
