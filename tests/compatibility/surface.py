"""The public surface, as lines of text. To promise what is new, run:

python tests/compatibility/surface.py > tests/compatibility/surface.txt
"""

import ast
import dataclasses
import inspect
from pathlib import Path

import click

import tde_client
import tde_client.adapters
import tde_client.cli
import tde_core
import tde_server.cli
import tde_updater.cli
from tde_core.streams import flashing, frozen


def lines():
    for package in (tde_client, tde_core):
        for name in package.__all__:
            yield from _object(f"{package.__name__}.{name}", getattr(package, name))
    yield from _class("load_package()", frozen.FrozenPackage)
    yield from _class("load_package().stamp", frozen.Origin)
    # That call cannot ask for a budget.
    yield from (line for line in _class("load_package().flash()", flashing.Flashes) if "budget" not in line)
    yield from _adapters()
    yield from _command("tde", tde_client.cli.commands)
    yield from _command("tde-server", tde_server.cli.command)
    yield from _command("tde-update", tde_updater.cli.commands)


def _object(name, value):
    return _class(name, value) if inspect.isclass(value) else _function(name, value)


def _class(name, kind):
    yield name
    if issubclass(kind, Exception):
        yield from (f"{name} is a {base.__name__}" for base in kind.__mro__[1:-2])
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = [base for base in kind.__mro__ if base.__module__.startswith("tde_")]
    members = {member: value for base in reversed(own) for member, value in vars(base).items()}
    for member in {*fields, *members, *(member for base in own for member in _assigned(base))}:
        if member in ("__enter__", "__exit__") or not member.startswith("_"):
            is_method = inspect.isfunction(members.get(member)) and not member.startswith("_")
            yield from _function(f"{name}.{member}", members[member]) if is_method else [f"{name}.{member}"]


def _assigned(kind):
    for node in ast.walk(ast.parse(inspect.getsource(kind))):
        if (
            isinstance(node, ast.Attribute)
            and isinstance(node.ctx, ast.Store)
            and ast.unparse(node.value) == "self"
        ):
            yield node.attr


def _function(name, function):
    return _signature(name, ast.parse(inspect.cleandoc("\n" + inspect.getsource(function))).body[0].args)


def _signature(name, arguments):
    """From the source, since importing an adapter needs its simulator."""
    placed = [one.arg for one in [*arguments.posonlyargs, *arguments.args] if one.arg != "self"]
    defaults = dict(zip(reversed(placed), reversed(arguments.defaults), strict=False))
    defaults |= {
        one.arg: default for one, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
    }
    names = [*placed, *(one.arg for one in arguments.kwonlyargs)]
    yield f"{name} needs ({', '.join(one for one in names if not defaults.get(one))})"
    for one in names:
        default = f"={ast.unparse(defaults[one])}" if defaults.get(one) else ""
        yield f"{name} takes {one}{default}" + (f" in place {placed.index(one) + 1}" if one in placed else "")


def _adapters():
    for path in Path(tde_client.adapters.__file__).parent.glob("*.py"):
        body = ast.parse(path.read_text(encoding="utf-8")).body
        offered = [node for node in body if ast.unparse(node).startswith("__all__")]
        for node in body:
            if offered and getattr(node, "name", None) in ast.literal_eval(offered[0].value):
                yield from _definition(f"tde_client.adapters.{path.stem}.{node.name}", node)


def _definition(name, node):
    if isinstance(node, ast.FunctionDef):
        yield from _signature(name, node.args)
    for member in node.body if isinstance(node, ast.ClassDef) else ():
        if isinstance(member, ast.FunctionDef) and (member.name == "__init__" or member.name[0] != "_"):
            yield from _signature(f"{name}.{member.name}", member.args)


def _command(name, command):
    arguments = [one for one in command.params if isinstance(one, click.Argument)]
    needed = [one.opts[0] for one in command.params if one.required and one not in arguments]
    yield f"{name} needs {sum(one.required for one in arguments)} arguments, and ({', '.join(needed)})"
    for one in command.params:
        if one in arguments:
            names = [f"argument {arguments.index(one) + 1}" + "..." * (one.nargs < 0)]
        else:
            names = [flag + ("" if one.is_flag else " VALUE") + "..." * one.multiple for flag in one.opts]
        for called in names:
            yield f"{name} {called}"
            yield from (f"{name} {called} may be {choice}" for choice in getattr(one.type, "choices", ()))
    for word, inner in getattr(command, "commands", {}).items():
        yield from _command(f"{name} {word}", inner)


if __name__ == "__main__":
    print("\n".join(sorted(set(lines()))))
