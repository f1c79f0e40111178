"""Slips in a lesson's file, each named with its cure."""

import re
from collections.abc import Collection, Iterator

_MATHS = re.compile(r"\$\$.*?\$\$|\$[^$]+\$", re.DOTALL)
_EATEN = {"\b": "b", "\f": "f", "\n": "n", "\t": "t", "\r": "r"}
STEPS = "begin each step with [[steps]], in double brackets"
_QUOTES = "put the text in ''' quotes, which keep backslashes"


def in_text(text: str, numbers: Collection[str]) -> Iterator[str]:
    """Those that leave the file valid, and the text wrong."""
    prose = _MATHS.sub("", text)
    for name in re.findall(r"(?<!\{)\{\s*(\w+)\s*\}", prose):
        if name in numbers:
            yield f"{{{name}}} stays as it is; write {{{{{name}}}}}, with double braces"
    for whole, name in re.findall(r"(\{\{\s*(\w+)\s*[:!|][^{}]*\}\})", prose):
        yield f"{whole} stays as it is; write {{{{{name}}}}}, since each number has its own format"
    eaten = re.findall(r"([\x08\f])([a-z]+)", prose)
    maths = " ".join(_MATHS.findall(text))
    eaten += re.findall(r"([\x08\f\t\r]|\n(?=(?:eq|abla|otin|u)\b))([a-z]+)", maths)
    for escape, rest in eaten:
        yield f"\\{_EATEN[escape]}{rest} has lost its backslash; {_QUOTES}"


def in_toml(text: str, error: Exception) -> str:
    """Where the parser stopped, and why."""
    line = re.search(r"line (\d+)", str(error))
    before = "\n".join(text.split("\n")[: int(line[1])]) if line else text
    step = len(re.findall(r"^\s*\[+steps\]", before, re.MULTILINE))
    cure = ""
    if re.search(r"^\s*\[steps\]", before, re.MULTILINE):
        cure = f"; {STEPS}"
    elif re.search(r"\\|hex value", str(error)):
        cure = f"; {_QUOTES}"
    return f"{f'step {step}: ' if step else ''}it is not valid TOML: {error}{cure}"
