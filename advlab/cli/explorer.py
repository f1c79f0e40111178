"""`advlab explorer`: the live picture as one HTML file."""

from argparse import Namespace

from advlab.cli import advice, sources
from advlab.cli.terminal import StatusLine, printing_beside, say
from advlab.core.files import user_path, writable_path
from advlab.datasets.entries import NAMES
from advlab.live.explorer.api import problem_for
from advlab.live.explorer.recording import record


def run(arguments: Namespace) -> int:
    path, source = writable_path(arguments.out), user_path(arguments.source)
    from_file = arguments.source not in NAMES
    if from_file and path.exists() and source.exists() and path.samefile(source):
        raise ValueError(f"cannot save to {path}: it is the data's own file")
    data = sources.load(arguments)
    if from_file:
        advice.name_features(data)
    advice.warn_of_dominance(data, arguments.norm, from_file)
    problem = problem_for(data, arguments.norm, arguments.eps, not from_file and arguments.scaling == "none")
    status = StatusLine()
    status.show("Starting the solver. The first run compiles it, which takes a while.")
    try:
        made = record(
            problem, arguments.time_limit, report=lambda share, text: status.show(f"{share:.0%}: {text}")
        )
    finally:
        status.clear()
    made.save(path)
    for note in made.notes:
        say(f"note: {note.replace('ε', 'eps')}")
    with printing_beside([path]):
        print(f"{path}: {made.summary}; {made.size}")
    return 0
