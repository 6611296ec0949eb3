"""Runs every example in the README and the docs, page by page, in an empty folder.

An `lq` block whose first line is `// NAME.lq` is saved under that name; any other must load.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

import lamq
import lamq.plot
from lamq import limits
from lamq.cli.commands import lamq as command
from lamq.gates import KINDS
from lamq.notation import KEYWORDS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# Rounding errors differ from one processor to another.
ROUNDING = re.compile(r"\b\d(\.\d+)?e(-1[3-9]|\+00)\b")


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def comparable(text):
    return ROUNDING.sub("0", text).strip() + "\n"


def run_console(block):
    for line, expected in re.findall(r"^\$ lamq (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        found = CliRunner().invoke(command, shlex.split(line), catch_exceptions=False).output
        checker = doctest.OutputChecker()
        assert checker.check_output(comparable(expected), comparable(found), doctest.ELLIPSIS), (
            found
        )


def run_prompt(block, variables):
    test = doctest.DocTestParser().get_doctest(block, variables, "example", None, 0)
    assert (
        not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed
    )
    variables.update(test.globs)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_the_examples_give_what_the_page_shows(path, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    variables = {}
    for language, block in BLOCK.findall(path.read_text(encoding="utf-8")):
        if language == "lq" and (name := re.match(r"// (\w+\.lq)\n", block)):
            Path(name[1]).write_text(block, encoding="utf-8")
        elif language == "lq":
            lamq.loads(block)
        elif language == "console":
            run_console(block)
        elif language == "pycon":
            run_prompt(block, variables)
        else:
            assert language == "sh" and block.startswith("make "), f"nothing runs {block!r}"


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    prose = BLOCK.sub("", path.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", re.sub("`.*?`", "", prose)):
        assert (path.parent / target).exists(), target
        if anchor:
            headings = re.findall(
                r"^#+ (.*)", (path.parent / target).read_text("utf-8"), re.MULTILINE
            )
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_table_of_limits_is_complete():
    rows = re.findall(r"^\| ([\d,]+) \| (.*) \|$", page("conventions.md"), re.MULTILINE)
    known = [each for each in vars(limits).values() if isinstance(each, limits.Limit)]
    assert {(most, unit.lower()) for most, unit in rows} == {
        (f"{each.most:,}", each.unit.lower()) for each in known
    }


def test_every_public_name_option_and_word_is_documented():
    assert {*lamq.__all__, *lamq.plot.__all__} <= set(re.findall(r"\w+", page("api.md")))
    assert {*KEYWORDS, *KINDS} <= set(re.findall(r"\w+", page("language.md")))
    flags = {
        option.opts[0]
        for each in command.commands.values()
        for option in each.params
        if option.opts[0].startswith("-")
    }
    assert flags <= set(re.findall(r"-[\w-]+", page("command-line.md")))


def test_the_map_of_the_paper_names_real_tests_and_files():
    tests = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    for name in re.findall(r"`(test_\w+)`", page("paper.md")):
        assert f"def {name}(" in tests
    for name in re.findall(r"`((?:core|lambda_q)/[\w/.]*)`", page("paper.md")):
        assert (ROOT / "src" / "lamq" / name).exists()
