"""Tables in documents: Markdown and LaTeX, each rewritten as delimited text."""

import csv
import html
import io
import re
from collections.abc import Iterable, Sequence

from ..._text.footnotes import plain_scripts
from .source import choose_table
from .staging import Staged

_MARKDOWN_RULE = re.compile(r"(?m)^(?=[^\n]*\|)[ |]*+:?-++:?(?: *+\|++ *+(?::?-++:?)?)++ *+\r?$")
_ENVIRONMENT = re.compile(r"\\(begin|end)\{(?:(?:long|deluxe|plano)table|tabular[xy]?)\*?\}")
# A group in braces. Groups nest deeply, as in \tablehead{\colhead{$\mathrm{{}^{\circ}}$}}.
_DEEPEST_NESTING = 8
_BRACED = r"\{[^{}]*+\}"
for _ in range(_DEEPEST_NESTING):
    _BRACED = rf"\{{(?:[^{{}}]|{_BRACED})*+\}}"
_RULES = re.compile(
    rf"\\(?:hline|toprule|midrule|bottomrule|tableline|endhead|endfirsthead|endfoot|endlastfoot|centering)\b"
    rf"|\\(?:cline|cmidrule(?:\(\w*\))?|noalign|label|vspace\*?){_BRACED}"
)
_CAPTIONS = re.compile(
    rf"\\(?:caption|tablecaption|tablecomments|tablefoot|cutinhead|sidehead"
    rf"|tablenotetext\{{\w*\}})\*?({_BRACED})"
)
_AMPERSAND = "\x01"
_COLUMN_NUMBER = r"\(\d\d?\)|"
# Each pattern of TeX, and its plain text. AASTeX writes 12.34 s as 12\fs34, and so on.
_TEX = [
    (rf"\\(?:tablenotemark|tablefootmark|footnote|phantom|hphantom|hspace\*?){_BRACED}", ""),
    (r"\\(?:phn|phs|phd)(?![a-z])|\\[,;:! ]|~|\\q?quad\b", " "),
    (r"\\(?:nodata|dots|ldots|cdots)\b", ""),
    (r"\\fs(?![a-z])", "s."),
    (r"\\fm(?![a-z])", "m."),
    (r"\\fh(?![a-z])", "h."),
    (r"\\fdg(?![a-z])", "°."),
    (r"\\farcm(?![a-z])", "'."),
    (r"\\farcs(?![a-z])", '".'),
    (r"\\(?:arcdeg|degr|circ|degree|textdegree)(?![a-z])", "°"),
    (r"\\(?:arcmin|prime)(?![a-z])", "'"),
    (r"\\arcsec(?![a-z])", '"'),
    (r"\\(?:textminus)(?![a-z])", "-"),
    (r"\\alpha(?![a-z])", "α"),
    (r"\\delta(?![a-z])", "δ"),
    (r"\\mu(?![a-z])", "μ"),
    (r"\\pm(?![a-z])", "±"),
    (r"\\cos(?![a-z])", "cos"),
    (
        r"\\(?:colhead|mathrm|textrm|textbf|textit|text|mbox|rm|bf|it|mathbf|llap)(?![a-z])",
        "",
    ),
    (r"\\textsuperscript(?![a-z]) ?", "^"),
    (r"\\textsubscript(?![a-z]) ?", "_"),
    (r"(?<!\\)\$", ""),
    (r"(?<!\\)([_^]) ?(\\[A-Za-z]++|[^{ ])", r"\1{\2}"),  # ^1 is short for ^{1}
    (r"(?<![_^\\])\{([^{}]*+)\}", r"\1"),  # as within ^{\mathrm{h}}
]
# And these, once the raised and lowered characters are marked
_REST_OF_TEX = [
    (r"(?<!\\)[{}]", ""),
    (r"\\([&%#_$])", r"\1"),
    (r"(?<=[hms°'\"]\.) +(?=\d)|(?<=^[-+]) +(?=\d)", ""),
    (r"^--(?=\d)", "-"),
]


def is_markdown(head: str) -> bool:
    """Say whether text holds a table with bars, and a rule under its header."""
    rule = _MARKDOWN_RULE.search(head)
    # A rule of dashes with bars is also found in aligned text, which is no Markdown. Markdown's has
    # an outer bar or a colon.
    above = head[: rule.start()].splitlines()[-1:] if rule else []
    return bool(
        rule
        and above
        and "|" in above[0]
        and ("|" in (rule[0].strip()[0], above[0].strip()[0]) or ":" in rule[0])
    )


def is_latex(head: str) -> bool:
    """Say whether text holds a table of LaTeX or AASTeX."""
    return bool(re.search(r"\\begin\{((long|deluxe|plano)table|tabular)", head))


def from_markdown(file: Staged, wanted: str | None) -> Staged:
    """Rewrite a table line for line. The words around it become comments."""
    lines = [line for _, line in file.lines()]
    rules = [k for k, line in enumerate(lines) if k and _MARKDOWN_RULE.match(line)]
    rule = rules[choose_table([[""]] * len(rules), wanted)]
    end = next((k for k in range(rule, len(lines)) if "|" not in lines[k]), len(lines))
    rewritten = [f"# {line}" if line.strip() and "|" not in line else "" for line in lines]
    for k in (rule - 1, *range(rule + 1, end)):
        cells = re.split(r"(?<!\\)\|", re.sub(r"^\||(?<!\\)\|$", "", lines[k].strip()))
        plain = (
            re.sub(r"^(\*\*|`|\*|__)(.+)\1$", r"\2", c.strip().replace("\\|", "|")) for c in cells
        )
        rewritten[k] = csv_line(_without_tex(c) if "$" in c else _without_markup(c) for c in plain)
    return file.rewritten(rewritten)


def from_latex(file: Staged, wanted: str | None) -> Staged:
    """Rewrite a table row for row, without its TeX. Its captions become comments."""
    text = re.sub(r"(?<!\\)%.*", "", "\n".join(line for _, line in file.lines()))
    tables = _environments(text)
    index = choose_table([[""]] * len(tables), wanted)
    (first, last), after_another = tables[index], tables[index - 1][1] if index else 0
    start = max(after_another, text.rfind("\\begin{table", after_another, first))
    stop = text.find("\\end{table", last)
    captions = _CAPTIONS.findall(text[start : max(stop, last) if start or stop > 0 else None])
    lines = _lines_of(_RULES.sub("", _CAPTIONS.sub("", text[first:last])))
    captions += [line for line in lines if "&" not in line]
    cells = _cells_of([line for line in lines if "&" in line])
    # Journals number the columns in a row of their own: (1) & (2) & (3).
    cells = [row for row in cells if not all(re.fullmatch(_COLUMN_NUMBER, cell) for cell in row)]
    return file.rewritten([*(f"# {_without_tex(c)}" for c in captions), *map(csv_line, cells)])


def _environments(text: str) -> list[tuple[int, int]]:
    """Return where the body of each table lies. One within another is part of that."""
    bodies, starts = [], []
    for mark in _ENVIRONMENT.finditer(text):
        if mark[1] == "begin":
            starts.append(mark.end())
        elif starts and (start := starts.pop()) and not starts:
            bodies.append((start, mark.start()))
    return bodies


def _lines_of(body: str) -> list[str]:
    """Return a table's headings and rows, with a mark of its own for an & within a cell."""
    if head := re.search(rf"\\tablehead\s*+({_BRACED})", body):
        body = head[1][1:-1] + r"\\" + body.partition(r"\startdata")[2].partition(r"\enddata")[0]
    else:
        body = re.sub(rf"^(?:\s*+(?:\[\w\]|{_BRACED}))+", "", body)
    body = re.sub(
        rf"\\multicolumn\{{(\d\d?)\}}{_BRACED}({_BRACED})",
        lambda m: m[2] + "&" * (int(m[1]) - 1),
        body,
    )
    rows = re.split(r"\\\\(?:\[[^\]]{0,40}\])?|\\nl\b|\\cr\b", body)
    return [" ".join(row.split()).replace("\\&", _AMPERSAND) for row in rows if row.strip()]


def _cells_of(lines: Sequence[str]) -> list[list[str]]:
    """Cut rows into as many cells each, as plain text."""
    rows = [line.replace('"', "''").split("&") for line in lines]
    width = max(map(len, rows), default=0)
    padded = ([*row, *[""] * (width - len(row))] for row in rows)
    return [[_without_tex(cell).replace(_AMPERSAND, "&") for cell in row] for row in padded]


def _without_markup(text: str) -> str:
    """Rewrite the superscripts of Markdown, as in 12<sup>h</sup> and 12^h^, and its entities."""
    text = re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), text)
    text = re.sub(r"<sup>([^<]*+)</sup>|\^([^\s^{]{1,20}+)\^", r"^{\1\2}", text)
    return plain_scripts(re.sub(r"<sub>([^<]*+)</sub>", r"_{\1}", text))


def _without_tex(text: str) -> str:
    return _substituted(plain_scripts(_substituted(text, _TEX)), _REST_OF_TEX)


def _substituted(text: str, rules: Sequence[tuple[str, str]]) -> str:
    for pattern, plain in rules:
        text = re.sub(pattern, plain, " ".join(text.split()))
    return " ".join(text.split())


def csv_line(cells: Iterable[str]) -> str:
    """Return a row of CSV, without the end of its line."""
    line = io.StringIO()
    csv.writer(line).writerow(cells)
    return line.getvalue().removesuffix("\r\n")
