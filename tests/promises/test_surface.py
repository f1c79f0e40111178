"""A program written against a release keeps working. Additions pass, and removals fail."""

import json
import pkgutil

import pytest

from tests.promises import record

RELEASES = {"e7a316f": record.SAMPLES, "69c3cd6": record.LATER}
NAMES = {release: json.loads((folder / "names.json").read_text()) for release, folder in RELEASES.items()}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def broken_arguments(then, now):
    """The names of the arguments through which some call of the past would fail or change its meaning."""
    places = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now)}
    broken = []
    for place, (name, kind, default) in enumerate(then):
        new_place, new_kind, new_default = places.pop(name, (None, None, None))
        passable = new_kind == kind or (new_kind == "POSITIONAL_OR_KEYWORD" and not kind.startswith("VAR"))
        if not passable or (kind in POSITIONAL and new_place != place) or default not in (None, new_default):
            broken.append(name)
    added = [name for name, (_, kind, default) in places.items() if default is None and kind[:3] != "VAR"]
    return broken + added


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (lambda a, b=1, *, c=2: 0, []),
        (lambda a=0, b=1, new=3, c=2, **more: 0, []),
        (lambda a, b=1: 0, ["c"]),
        (lambda a, new=3, b=1, *, c=2: 0, ["b"]),
        (lambda a, *, b=1, c=2: 0, ["b"]),
        (lambda a, b=5, *, c: 0, ["b", "c"]),
        (lambda a, b=1, *, c=2, new: 0, ["new"]),
    ],
)
def test_the_comparison_tells_additions_from_breaks(now, broken):
    assert broken_arguments(record.arguments(lambda a, b=1, *, c=2: 0), record.arguments(now)) == broken


@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in NAMES for name in NAMES[release]]
)
def test_a_name_keeps_its_arguments_and_fields(release, name):
    then, now = NAMES[release][name], record.describe(pkgutil.resolve_name(name))
    assert broken_arguments(then.get("arguments", []), now.get("arguments", [])) == []
    for part in ("members", "bases"):
        assert set(then.get(part, ())) <= set(now.get(part, ()))


@pytest.mark.parametrize("release", RELEASES)
def test_the_commands_keep_their_flags(release):
    flags, promised = record.flags(), json.loads((RELEASES[release] / "flags.json").read_text())
    assert promised.keys() <= flags.keys()
    for flag, now in flags.items():
        if then := promised.get(flag):
            assert (now["values"], now["default"]) == (then["values"], then["default"]), flag
            assert now["required"] <= then["required"], flag
            assert not now["choices"] or set() < set(then["choices"]) <= set(now["choices"]), flag
        elif f"{flag.rpartition(' ')[0]} --help" in promised:
            assert not now["required"], flag
