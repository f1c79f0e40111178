"""The URL's state: one table of texts by name for each page, which every control reads and writes.

A link, a reload, Back and Forward replace the page's table. A switch of page keeps it.
"""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from advlab.studies.parameters import Parameter
from advlab.ui import internals

Table = dict[str, list[str]]

_MOST_NOTICES = 6
_MOST_QUOTED = 24


@dataclass
class _State:
    page: str = ""
    tables: dict[str, Table] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)  # the names that this run has asked for
    link: Table = field(default_factory=dict)  # what has arrived, until its faults are shown
    faults: dict[tuple[str, str], str] = field(default_factory=dict)  # the cause, by name and text

    @property
    def table(self) -> Table:
        return self.tables.setdefault(self.page, {})


def _state() -> _State:
    return st.session_state.setdefault("url", _State())


def begin(page: str, remember: bool = True) -> bool:
    """Whether a link has arrived. Without `remember`, a switch to this page empties its table."""
    state = _state()
    arrived = not state.page or internals.is_history_navigation()
    if arrived:
        link = {name: st.query_params.get_all(name) for name in st.query_params}
        state.tables[page], state.link, state.faults = dict(link), link, {}
    elif page != state.page:
        state.link = {}
        if not remember:
            state.tables.pop(page, None)
    state.page, state.used = page, set()
    return arrived


def value(parameter: Parameter) -> Any:
    """Its value on this page. Asking for it keeps it in the URL."""
    state = _state()
    found, faults = parameter.read(state.table.get(parameter.name, ()))
    state.faults |= {(parameter.name, text): cause for text, cause in faults.items()}
    keep(parameter, found)
    return found


def keep(parameter: Parameter, value: Any) -> None:
    state = _state()
    state.table[parameter.name] = parameter.write(value)
    state.used.add(parameter.name)


def drop(name: str, cause: str) -> None:
    """Leave a value out of the URL. If a link has brought it, the visitor is told the `cause`."""
    state = _state()
    state.table.pop(name, None)
    for text in state.link.get(name, ()):
        state.faults.setdefault((name, text), cause)


def clear() -> None:
    _state().table.clear()


def write() -> None:
    """Show the table as it stands, before slow work."""
    _write({name: texts for name, texts in _state().table.items() if texts})


def finish() -> None:
    """Once the page has asked for all its values: show them, and say what it has not used of a link."""
    state = _state()
    for name in state.link.keys() - state.used:
        drop(name, "this screen has no such setting")
    _write({name: texts for name, texts in state.table.items() if texts and name in state.used})
    faults = [(name, text) for name, texts in state.link.items() for text in dict.fromkeys(texts)]
    faults.sort(key=lambda fault: fault[0] not in ("data", "points"))  # lost points must not be cut off
    if lines := [_line(*fault, state.faults[fault]) for fault in faults if fault in state.faults]:
        if len(lines) > _MOST_NOTICES + 1:
            names = [name for name, text in faults if (name, text) in state.faults][_MOST_NOTICES:]
            lines[_MOST_NOTICES:] = [f"Also {_quoted(', '.join(names), 200)}."]
        st.toast("\n\n".join(["**Part of this link was not used.**", *lines]), duration="infinite")
    state.link, state.faults = {}, {}


def _write(table: Table) -> None:
    if table != {name: st.query_params.get_all(name) for name in st.query_params}:
        # A drawing goes last, so that its check catches a link whose end is cut off.
        st.query_params.from_dict(sorted(table.items(), key=lambda entry: entry[0] == "points"))


def _line(name: str, text: str, cause: str) -> str:
    instead = " **The points shown are not those of the link.**" if name == "points" else ""
    return f"{_quoted(f'{name}={text}')}: {cause}.{instead}"


def _quoted(text: str, most: int = _MOST_QUOTED) -> str:
    """As code, in which Markdown reads nothing."""
    plain = "".join(letter if letter.isprintable() and letter != "`" else "?" for letter in text[:most])
    return f"`{plain}{'…' * (len(text) > most)}`"
