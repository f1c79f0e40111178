"""The error against ε as SVG for a paper: 3.4 inches wide, black on white, with no headline."""

import html
import math
from collections.abc import Sequence
from itertools import pairwise

from advlab.adversarial.solution import Solution

_WIDTH, _HEIGHT, _LEFT, _TOP, _RIGHT, _BOTTOM = 245, 180, 38, 8, 236, 148  # in points
_DASHES = ("none", "4 2", "1 2", "6 2 1 2")


def curve_svg(solutions: Sequence[Solution], steps: Sequence[float], x_title: str) -> bytes:
    """A dot for each solve, and a grey bar if it did not finish. Stairs join neighbours among the `steps`."""
    xs, ys = _ticks(max(s.eps for s in solutions)), _ticks(100 * max(s.risk + s.gap for s in solutions))

    def x(eps: float) -> str:
        return f"{_LEFT + (_RIGHT - _LEFT) * eps / xs[-1]:.2f}"

    def y(percent: float) -> str:
        return f"{_BOTTOM - (_BOTTOM - _TOP) * percent / ys[-1]:.2f}"

    axes = "".join([*(f"M{x(t)} {_BOTTOM}v3" for t in xs), *(f"M{_LEFT} {y(t)}h-3" for t in ys)])
    parts = [_path(f"M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}{axes}", 'stroke-width="0.6"')]
    parts += [f'<text x="{x(t)}" y="{_BOTTOM + 12}">{t:g}</text>' for t in xs]
    parts += [f'<text x="{_LEFT - 5}" y="{y(t)}" dy="3" text-anchor="end">{t:g}</text>' for t in ys]
    parts.append(f'<text x="{(_LEFT + _RIGHT) / 2}" y="{_HEIGHT - 5}">{html.escape(x_title)}</text>')
    parts.append(f'<text transform="translate(10 {(_TOP + _BOTTOM) / 2}) rotate(-90)">least error (%)</text>')
    orders = sorted({s.order for s in solutions}, key=lambda order: order or 0)
    for k, order in enumerate(orders):
        line = sorted((s for s in solutions if s.order == order), key=lambda s: s.eps)
        for s in (s for s in line if not s.converged):
            parts.append(
                _path(f"M{x(s.eps)} {y(100 * s.risk)}V{y(100 * (s.risk + s.gap))}", 'opacity="0.35"')
            )
        parts += [f'<circle cx="{x(s.eps)}" cy="{y(100 * s.risk)}" r="1.1"/>' for s in line]
        stairs = "".join(
            ("M{} {}" if any(a.eps < step < b.eps for step in steps) else "H{}V{}").format(
                x(b.eps), y(100 * b.risk)
            )
            for a, b in pairwise(line)
        )
        dashes, level = f'stroke-dasharray="{_DASHES[k % len(_DASHES)]}"', _BOTTOM - 10 * (len(orders) - k)
        parts.append(_path(f"M{x(line[0].eps)} {y(100 * line[0].risk)}{stairs}", dashes))
        if orders != [None]:
            name = f"order {order}" if order else "untruncated"
            parts.append(_path(f"M{_RIGHT - 66} {level}h16", dashes))
            parts.append(f'<text x="{_RIGHT - 47}" y="{level + 3}" text-anchor="start">{name}</text>')
    size = f'width="{_WIDTH}pt" height="{_HEIGHT}pt" viewBox="0 0 {_WIDTH} {_HEIGHT}"'
    font = 'font-family="Helvetica, Arial, sans-serif" font-size="8" text-anchor="middle"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{"".join(parts)}</svg>\n'.encode()


def _path(outline: str, look: str) -> str:
    return f'<path d="{outline}" fill="none" stroke="black" {look}/>'


def _ticks(top: float) -> list[float]:
    """Round numbers from 0 to `top` or just beyond."""
    power = 10.0 ** math.floor(math.log10((top := top or 1.0) / 6))
    step = next(factor * power for factor in (1, 2, 5, 10) if 6 * factor * power >= top)
    return [k * step for k in range(math.ceil(top / step - 1e-9) + 1)]
