"""The manual's links lead somewhere, and it names the commands, flags and RPCs that exist."""

import ast
import re
import shlex
from pathlib import Path

import click
import pytest

import tde_client
from tde_client import cli as client
from tde_server import cli as server
from tde_updater import cli as updater

ROOT = Path(__file__).parents[1]
PAGES = {page: page.read_text("utf-8") for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
REFERENCE = PAGES[ROOT / "docs" / "reference.md"]
PROGRAMS = {"tde": client.commands, "tde-server": server.command, "tde-update": updater.commands}
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.S | re.M)
FLAG = re.compile(r"(?<![\w-])--[A-Za-z][\w-]*")
EVERYWHERE = {"--help", "--json", "--version"}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def commands_under(name, command):
    yield name, command
    for part, subcommand in getattr(command, "commands", {}).items():
        yield from commands_under(f"{name} {part}", subcommand)


COMMANDS = {
    name: command for program, top in PROGRAMS.items() for name, command in commands_under(program, top)
}


def flags_of(command):
    options = [option for option in command.params if isinstance(option, click.Option) and not option.hidden]
    return {flag for option in options for flag in option.opts if flag.startswith("--")} | {"--help"}


def prose(page):
    return FENCED.sub("", PAGES[page])


def code(page):
    """Each line of the plain blocks, and each span in the prose."""
    blocks = [block for language, block in FENCED.findall(PAGES[page]) if not language]
    return [*"".join(blocks).splitlines(), *re.findall(r"`([^`]+)`", prose(page))]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_and_anchors_resolve(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = (page.parent / path).resolve() if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link


@each_page
def test_the_files_that_it_names_exist(page):
    folders = "|".join(folder.name for folder in ROOT.iterdir() if folder.is_dir() and folder.name[0] != ".")
    named = re.findall(rf"(?<![\w/.-])(?:{folders})/[\w/.-]*\w", "\n".join(code(page)))
    assert [path for path in named if not (ROOT / path).exists()] == []


@each_page
def test_the_commands_and_flags_that_it_names_exist(page):
    known = set().union(*map(flags_of, COMMANDS.values()))
    for text in code(page):
        if text.startswith("--"):
            assert set(FLAG.findall(text)) <= known | set(FLAG.findall(benchmarks_source())), text
        elif call := re.match(r"(?:\w+=\S+ )?(tde(?:-server|-update)?(?: .*)?)$", text):
            name, *words = shlex.split(call[1], comments=True)
            while words and isinstance(COMMANDS[name], click.Group) and not words[0].startswith("-"):
                name += f" {words.pop(0)}"
                assert name in COMMANDS, text
            assert set(FLAG.findall(" ".join(words))) <= flags_of(COMMANDS[name]), text


def benchmarks_source():
    return "".join(file.read_text("utf-8") for file in ROOT.glob("benchmarks/*.py"))


@each_page
def test_its_python_parses(page):
    for language, block in FENCED.findall(PAGES[page]):
        if language == "python":
            assert ast.parse(block).body


def test_the_reference_has_each_command_with_exactly_its_flags():
    listed, name = {}, None
    for first, rest in re.findall(r"^\|([^|]*(?:\\\|[^|]*)*)\|(.*)", REFERENCE, re.M):
        if first.strip():
            found = re.match(r" `(tde(?:-\w+| data)?(?: [a-z-]+)?)[ `]", first)
            name = found and found[1]
        if name in COMMANDS:
            listed.setdefault(name, set()).update(FLAG.findall(rest))
    listed["tde data check"] = listed["tde data add"]
    shared = EVERYWHERE | {"--server", "--at"}
    assert listed == {
        name: flags_of(command) - shared
        for name, command in COMMANDS.items()
        if not isinstance(command, click.Group)
    }


def test_the_manual_has_each_rpc_and_public_name():
    protos = "".join(file.read_text("utf-8") for file in ROOT.glob("protos/tde_api/v1/*.proto"))
    names = {*re.findall(r"^ *(?:rpc|service) (\w+)", protos, re.M), *tde_client.__all__}
    pages = REFERENCE + PAGES[ROOT / "docs" / "cape-open.md"]
    assert names <= set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", FENCED.sub("", pages)))))
