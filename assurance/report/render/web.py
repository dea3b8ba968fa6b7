"""Writes a document as one HTML file that needs no network."""

from html import escape

import plotly.io
from plotly.offline import get_plotlyjs

from assurance.report.document import (
    APPENDIX,
    Block,
    Chart,
    Document,
    KeyFigures,
    Panels,
    Paragraph,
    Section,
    Table,
    Terms,
)
from assurance.report.render import interactive
from assurance.report.render.fitting import fitted
from assurance.report.render.style import CAUTION, INK, MARKING, MUTED, RULE, SHADE

_CHARACTERS = 104
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
_STYLE = f"""
body {{ font: 16px/1.5 system-ui, sans-serif; color: {INK}; background: white;
  max-width: 56rem; margin: 2rem auto; padding: 0 1rem }}
h1 {{ font-size: 1.7rem; margin-bottom: 0; overflow-wrap: anywhere }}
h2 {{ font-size: 1.2rem; margin-top: 2rem; border-bottom: 1px solid {RULE}; break-after: avoid }}
h3 {{ font-size: 1.05rem; margin-top: 1.8rem; break-after: avoid }}
.appendix {{ margin-top: 4rem; break-before: page }}
.lead {{ font-size: 1.2rem; font-weight: 600 }}
.note {{ color: {MUTED}; font-size: .9rem }}
.warning {{ color: {CAUTION}; border-left: 3px solid; padding-left: .7rem }}
.code {{ font: .8rem/1.4 ui-monospace, monospace; white-space: pre-wrap; overflow-wrap: anywhere;
  background: {SHADE}; padding: .8rem }}
.marking {{ position: sticky; top: 0; z-index: 2000; margin: 0; padding: .3rem; text-align: center;
  font-weight: 600; color: {MARKING}; background: white; border-bottom: 1px solid }}
@media print {{
  .marking {{ position: fixed; left: 0; right: 0; font-size: .8rem }}
  .marking + main {{ padding-top: 2.5rem; box-decoration-break: clone }}
  .wide {{ overflow-x: visible }}
  .wide table {{ font-size: .7rem }}
}}
.figures {{ display: grid; grid-template-columns: repeat(auto-fit, minmax(10rem, 1fr)); gap: .5rem; font-size: .9rem }}
.figures div {{ background: {SHADE}; padding: .5rem .7rem; overflow-wrap: anywhere }}
.figures b {{ display: block; font-size: 1.4rem }}
.wide {{ overflow-x: auto }}
table {{ border-collapse: collapse; margin: .8rem 0; font-size: .9rem; font-variant-numeric: tabular-nums }}
th, td {{ padding: .25rem .7rem; text-align: right; border-bottom: 1px solid {RULE} }}
th {{ background: {SHADE} }}
tr, .short {{ break-inside: avoid }}
.words {{ text-align: left }}
dl {{ display: grid; grid-template-columns: fit-content(30%) 1fr; gap: .15rem 1.2rem; font-size: .93rem }}
dt {{ font-weight: 600; overflow-wrap: anywhere }}
dd {{ margin: 0 }}
figure {{ margin: 1rem 0; break-inside: avoid; min-width: 0 }}
figcaption {{ font-weight: 600 }}
.panels {{ display: grid; grid-template-columns: repeat(auto-fill, minmax(17rem, 1fr)); gap: 0 1rem }}
"""


def _table(table: Table) -> str:
    classes = [' class="words"' if words else "" for words in table.textual]

    def line(tag: str, cells: list[str]) -> str:
        return (
            "<tr>"
            + "".join(f"<{tag}{c}>{escape(cell)}</{tag}>" for c, cell in zip(classes, cells, strict=True))
            + "</tr>\n"
        )

    head = line("th", [column.label for column in table.columns])
    body = "".join(line("td", row) for row in table.shown)
    return (
        f'<div class="wide{" short" * table.is_short}"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'
    )


def _chart(chart: Chart, height: int) -> str:
    figure = interactive.figure(chart, height)
    figure["layout"]["font"] = {"family": "system-ui, sans-serif", "color": INK, "size": 13}
    plot = plotly.io.to_html(figure, config=interactive.CONFIG, include_plotlyjs=False, full_html=False, validate=False)
    return f"<figure><figcaption>{escape(chart.title)}</figcaption>{plot}</figure>"


def _block(block: Block) -> str:
    match block:
        case Paragraph():
            return f'<p class="{block.style}">{escape(block.text)}</p>'
        case KeyFigures():
            cells = (
                f'<div title="{escape(help)}">{escape(label)}<b>{escape(value)}</b></div>'
                for label, value, help in block.figures
            )
            return f'<div class="figures">{"".join(cells)}</div>'
        case Terms():
            entries = (f"<dt>{escape(term)}</dt><dd>{escape(words)}</dd>" for term, words in block.entries)
            return f"<dl>{''.join(entries)}</dl>"
        case Table():
            return _table(block)
        case Chart():
            return _chart(block, 360)
        case Panels():
            return f'<div class="panels">{"".join(_chart(chart, 190) for chart in block.charts)}</div>'


def _section(document: Document, section: Section) -> str:
    opening = [f'<h2 class="appendix">{APPENDIX}</h2>'] * document.opens_appendix(section)
    tag = "h3" if section.in_appendix else "h2"
    heading = f"<{tag}>{escape(section.heading)}</{tag}>"
    return "\n".join([*opening, heading, *map(_block, fitted(section.blocks, _CHARACTERS))])


def render(document: Document) -> bytes:
    has_charts = any(isinstance(block, Chart | Panels) for section in document.sections for block in section.blocks)
    body = "\n".join(_section(document, section) for section in document.sections)
    marking = f'<p class="marking">{escape(document.marking)}</p>' if document.marking else ""
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(document.title)}</title>
<style>{_STYLE}</style>
<script>{get_plotlyjs() if has_charts else ""}</script>
</head>
<body>
{marking}
<main>
<h1>{escape(document.title)}</h1>
<p class="note">{escape(document.subtitle)}</p>
{body}
</main>
</body>
</html>
""".encode()
