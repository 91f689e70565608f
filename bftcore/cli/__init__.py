"""The `bft` command. Bad input ends it with status 2 and one line on standard error."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ..errors import InputError
from ..version import __version__
from . import export, fit, room, score, serve, solve


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(prog="bft", description="Bayesian field theory for conditional densities.")
    parser.add_argument("--version", action="version", version=f"bft {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    modules = {
        "fit": fit,
        "solve": solve,
        "score": score,
        "export": export,
        "room": room,
        "serve": serve,
    }
    for name, module in modules.items():
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a legacy console cannot print every name
    try:
        options = parser.parse_args(arguments)
        options.run(options)
        sys.stdout.flush()
    except InputError as error:
        print("bft:", *str(error).split(), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
