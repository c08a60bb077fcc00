"""The examples of the manual and the README that are not doctests, and what the manual lists."""

import doctest
import inspect
import re
import runpy
import shlex
import shutil
import textwrap

import matplotlib.pyplot as plt
import pytest

import fk5transition
from fk5transition._cli import build_parser
from tests.helpers import ROOT

DOCS = ROOT / "docs"
PAGES = {
    page.relative_to(DOCS).as_posix(): page.read_text("utf-8")
    for page in sorted(DOCS.rglob("*.rst"))
    if "auto_examples" not in page.parts
}
COMMAND = re.compile(r"^   \$ fk5transition ((?:.*\\\n)*.*)\n((?:   .*\n)*)", re.MULTILINE)
PLOT = re.compile(r"^\.\. plot::\n   :alt:.*\n((?:(?:   .*)?\n)+)", re.MULTILINE)
PUBLIC = [
    value
    for module in (fk5transition, fk5transition.classical, fk5transition.plot)
    for value in (getattr(module, name) for name in module.__all__)
    if inspect.isfunction(value) or inspect.isclass(value)
]


@pytest.fixture
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def figures(monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: None)
    plt.close("all")  # any that another test has left
    yield
    plt.close("all")


def assert_prints(run, shown):
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert run.status == int("fk5transition: error:" in shown)
    assert doctest.OutputChecker().check_output(shown, run.out + run.err, flags), run


@pytest.mark.usefixtures("beside_the_examples")
@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if "$ fk5" in text])
def test_commands_print_what_the_manual_shows(page, command):
    examples = COMMAND.findall(PAGES[page])
    assert len(examples) == PAGES[page].count("$ fk5")
    for words, shown in examples:
        assert_prints(command(*shlex.split(words.replace("\\\n", " "))), shown)


@pytest.mark.usefixtures("beside_the_examples")
def test_the_readme_command_prints_what_it_shows(command):
    readme = (ROOT / "README.md").read_text("utf-8")
    words, shown = re.search(r"(?s)&& fk5transition (.*?)\n.*?```text\n(.*?)```", readme).groups()
    assert_prints(command(*shlex.split(words)), shown)


@pytest.mark.usefixtures("figures")
@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if ".. plot::" in text])
def test_each_plot_draws_a_figure(page):
    for code in PLOT.findall(PAGES[page]):
        exec(textwrap.dedent(code), {})
    assert len(plt.get_fignums()) == PAGES[page].count(".. plot::")


@pytest.mark.usefixtures("figures")
@pytest.mark.parametrize("script", sorted(DOCS.glob("worked_examples/*.py")), ids=lambda s: s.stem)
def test_each_worked_example_runs_and_draws_a_figure(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # an empty folder, as for a notebook that was downloaded
    runpy.run_path(str(script))
    assert plt.get_fignums()  # or the gallery would show a placeholder


@pytest.mark.usefixtures("beside_the_examples", "figures")
def test_the_readme_map_is_drawn_by_its_one_line(command):
    (words,) = re.findall(r"`fk5transition (compare .*?)`", (ROOT / "README.md").read_text("utf-8"))
    assert command(*shlex.split(words)).status == 0
    published = plt.imread(DOCS / "_static" / "astropy_difference.png")
    assert plt.imread("map.png").shape == published.shape
    figure = fk5transition.plot.sky_difference(quantity="moved")
    assert "moved to J2000" in figure.axes[0].get_title()
    # The FK4 turns by 5 mas/yr, which Astropy leaves out for 50 years.
    assert figure.axes[0].collections[0].get_clim()[1] == pytest.approx(250, abs=10)


def test_the_table_of_effects_is_current(capsys):
    runpy.run_path(str(DOCS / "effects.py"), run_name="__main__")
    assert capsys.readouterr().out == (DOCS / "effects.csv").read_text("utf-8")


@pytest.mark.parametrize("value", PUBLIC, ids=lambda value: value.__name__)
def test_each_public_name_is_documented_in_full(value):
    text = inspect.getdoc(value)
    assert "\nSee Also\n---" in text
    assert "\nExamples\n---" in text
    assert re.search(rf"[ .]{value.__name__}\n", PAGES["reference/api.rst"])
    headings = re.findall(r"(?m)^([*\w, ]+?)(?: : .*)?$", text.partition("\nReturns\n")[0])
    described = {name.strip("* ") for line in headings for name in line.split(",")}
    parameters = inspect.signature(value).parameters if inspect.isfunction(value) else {}
    named = {name for name, each in parameters.items() if each.kind is not each.VAR_KEYWORD}
    assert named <= described


def test_each_flag_has_help():
    """The manual's page on the command is made from this help."""
    (subcommands,) = (each.choices for each in build_parser()._actions if each.choices)
    flags = [action for parser in subcommands.values() for action in parser._actions]
    assert len(flags) > 100
    assert [action.dest for action in flags if not action.help] == []


def test_the_citation_file_follows_from_the_bibtex():
    tool = runpy.run_path(str(ROOT / "tools" / "write_citation.py"))
    assert tool["citation_file"]() == (ROOT / "CITATION.cff").read_text("utf-8")
    assert "@article{Aoki1983" in fk5transition.__citation__
