"""`advlab course` and `advlab check`."""

import csv
import io
import itertools
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator

from advlab.cli.terminal import ProgressBar, say
from advlab.core.files import output_file, user_path, writable_path
from advlab.engine.task import Budget
from advlab.engine.work import engine
from advlab.export.tables import literal
from advlab.studies.lessons import files, hand_ins
from advlab.studies.sources import Sources


def build(arguments: Namespace) -> int:
    from advlab.live.course import folder, site

    out, (lessons, faults) = user_path(arguments.out), files.find_lessons(arguments.lessons)
    for fault in faults:
        say(f"advlab: error: {fault}")
    if faults:
        return 1
    folder.check(out, site.PAGES)
    engine.keep_on_disk()
    bar = ProgressBar()
    try:
        made = site.build(lessons, bar.advance)
    finally:
        bar.clear()
        engine.flush()
    folder.write(out, made)
    print(f"{out / 'index.html'}: {len(lessons)} lessons in {sum(map(len, made.values())) / 1e6:.1f} MB")
    return 0


def check(arguments: Namespace) -> int:
    source, (lessons, faults) = user_path(arguments.file), files.find_lessons(arguments.lessons)
    out = writable_path(arguments.out) if arguments.out else None
    if out and out.exists() and out.samefile(source):
        raise ValueError(f"cannot save to {out}: it is the file of hand-ins")
    if any(" is left out: " in fault or "does not name a folder" in fault for fault in faults):
        raise ValueError("; ".join(faults))
    sources, counts, table = Sources(lambda task: task.run(Budget())), Counter[str](), io.StringIO()
    header, rows = _rows(_decoded(source.read_bytes()), source.suffix.lower() in (".csv", ".tsv"))
    writer = csv.writer(table)
    writer.writerow(map(literal, ["row", *header, *hand_ins.Verdict._fields]))
    for number, cells in rows:
        for verdict in hand_ins.verdicts("\n\n".join(cells), lessons, sources):
            counts[verdict.verdict] += 1
            writer.writerow([number, *map(literal, [*cells, *[""] * (len(header) - len(cells)), *verdict])])
    if out:
        with output_file(out) as file:
            file.write(table.getvalue().encode("utf-8-sig"))
    else:
        sys.stdout.write(table.getvalue().replace("\r\n", "\n"))
    say(", ".join(f"{verdict}: {count}" for verdict, count in counts.items()) or "The file has no rows.")
    return 0


def _decoded(content: bytes) -> str:
    if content.startswith((b"PK\x03\x04", b"%PDF", b"\xd0\xcf")):
        raise ValueError("the hand-ins must be a text file or a CSV; save them as one")
    try:
        return content.decode("utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def _rows(text: str, is_table: bool) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The columns' names, and each row's number and cells."""
    if not is_table:
        return ["text"], [(number, [row]) for number, row in _lines(text)]
    csv.field_size_limit(max(len(text), csv.field_size_limit()))
    delimiter = max(",;\t", key=text.partition("\n")[0].replace("&amp;", "").count)
    table = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
    rows = [(number, cells) for number, cells in enumerate(table, start=1) if any(map(str.strip, cells))]
    header = rows.pop(0)[1] if rows and "://" not in "".join(rows[0][1]) else []
    width = max([len(header), *(len(cells) for _, cells in rows)])
    return [*header, *(f"column {k + 1}" for k in range(len(header), width))], rows


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that follow a link stay with it only if they mend it. Otherwise one may be the next name."""
    lines, at = text.splitlines(), 0
    while at < len(lines):
        most = hand_ins.MOST_PIECES if "://" in lines[at] else 0
        tails = itertools.takewhile(
            lambda line: line.strip() and "://" not in line, lines[at + 1 : at + most]
        )
        rows = itertools.accumulate(tails, "{}\n{}".format, initial=lines[at])
        row = next(filter(hand_ins.is_whole, rows), lines[at])
        if row.strip():
            yield at + 1, row
        at += 1 + row.count("\n")
