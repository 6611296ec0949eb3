"""The entry point of the `lamq` command."""

import gc
import io
import os
import signal
import sys

import click

from lamq.cli.terminal import say, show_error_as_json
from lamq.errors import InputError

_INTERRUPTED = 128 + signal.SIGINT
_PIPE_CLOSED = 141
# Imports and syntax trees make many objects and little garbage.
_OBJECTS_PER_COLLECTION = 100_000


def main() -> None:
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    if sys.stdout is None:
        # Python's stand-in for a closed stream is None. Writing to this one fails, with a cause.
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    try:
        from lamq.cli.commands import lamq

        with lamq.make_context("lamq", sys.argv[1:]) as context:
            lamq.invoke(context)
    except click.exceptions.Exit as finished:
        sys.exit(finished.exit_code)
    except click.ClickException as error:
        error.show(usage := io.StringIO())
        say(usage.getvalue().rstrip(), sys.stderr)
        if "--json" in sys.argv[1:]:
            show_error_as_json(InputError(error.format_message()))
        sys.exit(error.exit_code)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr, flush=True)
        # Simulators' threads may be busy for long, and a normal exit would wait for them.
        os._exit(_INTERRUPTED)
    except BrokenPipeError:
        os._exit(_PIPE_CLOSED)
