"""`advlab explorer`: the live picture as one HTML file."""

from argparse import Namespace

from advlab.cli import sources
from advlab.cli.terminal import printing_beside, say, status
from advlab.datasets.entries import NAMES
from advlab.live.explorer.api import problem_for
from advlab.live.explorer.recording import record


def run(arguments: Namespace) -> int:
    path, from_file = sources.output_path(arguments.out, arguments.source), arguments.source not in NAMES
    data = sources.load(arguments)
    problem = problem_for(data, arguments.norm, arguments.eps, not from_file and arguments.scaling == "none")
    made = record(
        problem, arguments.time_limit, report=lambda share, text: status.show(f"{share:.0%}: {text}")
    )
    status.clear()
    made.save(path)
    for note in made.notes:
        say(f"note: {note.replace('ε', 'eps')}")
    with printing_beside([path]):
        print(f"{path}: {made.summary}; {made.size}")
    return 0
