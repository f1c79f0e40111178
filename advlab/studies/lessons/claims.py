"""What a step says of its numbers, such as "pairs < full" or "error = 1/2". Parsed, never evaluated."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

TOLERANCE = 1e-6

_COMPARISONS: dict[str, Callable[[float], bool]] = {
    "<=": lambda excess: excess <= TOLERANCE,
    ">=": lambda excess: excess >= -TOLERANCE,
    "=": lambda excess: abs(excess) <= TOLERANCE,
    "<": lambda excess: excess < -TOLERANCE,
    ">": lambda excess: excess > TOLERANCE,
}
_SIGN = re.compile(f"({'|'.join(_COMPARISONS)})")
_CONSTANT = re.compile(r"(\d+(?:\.\d+)?)(?:\s*/\s*([1-9]\d*)|\s*(%))?")


@dataclass(frozen=True)
class Claim:
    """A chain of comparisons. Each of the `terms` is a constant, or the name of a number."""

    text: str
    terms: tuple[float | str, ...]
    signs: tuple[str, ...]

    def holds(self, numbers: Mapping[str, float]) -> bool:
        values = [numbers[term] if isinstance(term, str) else term for term in self.terms]
        return all(_COMPARISONS[sign](values[k] - values[k + 1]) for k, sign in enumerate(self.signs))


def parse_claim(text: str, names: Collection[str]) -> Claim:
    if "==" in text:
        raise ValueError(f"the claim {text!r} has ==; write a single =")
    parts = [part.strip() for part in _SIGN.split(text)]
    if len(parts) < 3:
        raise ValueError(f"the claim {text!r} needs one of {', '.join(_COMPARISONS)}")
    terms: list[float | str] = []
    for part in parts[::2]:
        if part in names:
            terms.append(part)
        elif constant := _CONSTANT.fullmatch(part):
            terms.append(float(constant[1]) / float(constant[2] or (100 if constant[3] else 1)))
        else:
            raise ValueError(
                f"in the claim {text!r}, {part!r} is neither one of this step's numbers "
                "nor a constant such as 3, 0.25, 1/3 or 40%"
            )
    return Claim(text, tuple(terms), tuple(parts[1::2]))
