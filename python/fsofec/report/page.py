"""A self-contained HTML page. All text is escaped here, and no user's text enters a plot."""

from base64 import b64encode
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from ..files import atomic_output


@dataclass(frozen=True)
class Image:
    """`layout` is a class of the style sheet: wide, half or picture."""

    data: bytes
    media_type: str
    caption: str
    layout: str


class Page:
    def __init__(self, title: str, headline: str, succeeded: bool, findings: list[str]) -> None:
        self.findings = findings
        self._fields = {
            "title": _text(title),
            "headline": _text(headline),
            "tone": ("noted" if findings else "good") if succeeded else "bad",
            "findings": "".join(f"<li>{_text(finding)}</li>" for finding in findings),
        }
        self._sections: list[str] = []

    def add_table(self, heading: str, rows: list[tuple[str, str]]) -> None:
        items = (
            f"<div><dt>{_text(name)}</dt><dd>{_text(value)}</dd></div>" for name, value in rows
        )
        self._sections.append(f"<h2>{_text(heading)}</h2>\n<dl>{''.join(items)}</dl>")

    def add_grid(self, heading: str, table: list[list[str]]) -> None:
        """The first row names the columns."""
        rows = (
            "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in row)
            for number, row in enumerate(table)
            for tag in ["td" if number else "th"]
        )
        body = "\n".join(f"<tr>{row}</tr>" for row in rows)
        self._sections.append(
            f'<h2>{_text(heading)}</h2>\n<div class="grid"><table>{body}</table></div>'
        )

    def add_images(self, heading: str, *images: Image | None) -> None:
        """Leaves out those that are None, and the heading if all are."""
        if figures := "\n".join(_figure(image) for image in images if image):
            self._sections.append(
                f'<h2>{_text(heading)}</h2>\n<div class="figures">{figures}</div>'
            )

    def write(self, path: Path) -> None:
        template = Template((files(__package__) / "page.html").read_text(encoding="utf-8"))
        page = template.substitute(self._fields, sections="\n".join(self._sections))
        with atomic_output(path) as partial:
            partial.write_text(page, encoding="utf-8")


def _text(text: str) -> str:
    """A file's name may hold control characters, and bytes that are not UTF-8."""
    return escape("".join(c if c.isprintable() else repr(c)[1:-1] for c in text))


def _figure(image: Image) -> str:
    source = f"data:{image.media_type};base64,{b64encode(image.data).decode()}"
    caption = _text(image.caption)
    return (
        f'<figure class="{image.layout}"><img src="{source}" alt="{caption.partition(". ")[0]}">'
        f"<figcaption>{caption}</figcaption></figure>"
    )
