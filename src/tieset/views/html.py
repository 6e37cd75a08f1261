"""Documents as HTML, for notebooks, the report and the workbench."""

from base64 import b64encode
from collections.abc import Mapping
from html import escape
from pathlib import Path

from tieset.document import (
    Block,
    Cell,
    Document,
    Facts,
    Formula,
    Heading,
    Paragraph,
    Picture,
    Table,
    cell_text,
    numeric_columns,
)

STYLE = """
.tieset { font-family: system-ui, sans-serif; line-height: 1.45; overflow-x: auto }
.tieset table { border-collapse: collapse; margin: .5em 0; font-variant-numeric: tabular-nums }
.tieset th, .tieset td { padding: .2em .8em; text-align: left; border-bottom: 1px solid #8883 }
.tieset .number { text-align: right; white-space: nowrap }
.tieset .facts th { font-weight: normal }
.tieset .facts .value { font-weight: 600 }
.tieset .note { opacity: .7 }
.tieset .warning { border-left: 3px solid #e69f00; padding-left: .6em }
.tieset .formula { margin: .3em 1.5em; font-family: serif; white-space: pre-wrap }
.tieset img { max-width: 100% }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def notebook_html(document: Document) -> str:
    return f"<style>{STYLE}</style>{html(document)}"


def html(document: Document) -> str:
    """A fragment that `STYLE` dresses."""
    return '<div class="tieset">\n' + "\n".join(map(_block, document)) + "\n</div>"


def page(title: str, sections: Mapping[str, Document], model_text: str) -> str:
    """A whole report that loads nothing and runs nothing."""
    style = STYLE + Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    links = "".join(f'<a href="#s{n}">{escape(name)}</a>' for n, name in enumerate(sections))
    body = "\n".join(
        f'<section id="s{n}">{html([Heading(name), *document])}</section>'
        for n, (name, document) in enumerate(sections.items())
    )
    if model_text:
        body += (
            f"<details><summary>The model file</summary><pre>{escape(model_text)}</pre></details>"
        )
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(title)}</title><style>{style}</style></head>
<body><h1>{escape(title)}</h1><nav>{links}</nav>
{body}
</body></html>
"""


def _element(tag: str, cell: Cell, css_class: str = "") -> str:
    attribute = f' class="{css_class}"' if css_class else ""
    return f"<{tag}{attribute}>{escape(cell_text(cell))}</{tag}>"


def _block(block: Block) -> str:
    match block:
        case Heading():
            return _element(f"h{block.level}", block.text)
        case Paragraph():
            return _element("p", block.text, block.tone)
        case Formula():
            return _element("p", block.text, "formula")
        case Picture():
            # As an image, a drawing's ids and styles cannot clash with its neighbours'.
            source = "data:image/svg+xml;base64," + b64encode(block.svg.encode()).decode()
            return f'<p><img src="{source}" alt="{escape(block.description)}"></p>'
        case Facts():
            rows = "".join(
                f"<tr>{_element('th', label)}{_element('td', value, 'value')}"
                f"{_element('td', remark, 'note')}</tr>"
                for label, value, remark in block.facts
            )
            return f'<table class="facts">{rows}</table>'
        case Table():
            return _table(block)


def _table(table: Table) -> str:
    classes = ["number" if numeric else "" for numeric in numeric_columns(table)]

    def row(tag: str, cells: tuple[Cell, ...]) -> str:
        pairs = zip(cells, classes, strict=True)
        return f"<tr>{''.join(_element(tag, *pair) for pair in pairs)}</tr>"

    body = "\n".join(row("td", tuple(cells)) for cells in table.rows)
    more = _element("p", f"… and {cell_text(table.omitted)} more", "note") if table.omitted else ""
    head = row("th", tuple(table.columns))
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>{more}"
