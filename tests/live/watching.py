"""Takes the browser's place at the end of a real feed."""

import asyncio
import json
from dataclasses import dataclass

from advlab.live import channels
from advlab.live.feed import Feed
from advlab.live.requests import read_request
from advlab.studies.grids import Grid, grid_for
from advlab.studies.problem import Settings, digest
from tests import loops

PATIENCE = 300  # a first run compiles the solvers


def problem_of(data, steps=None, norm="l2"):
    """`steps` shorten the slider."""
    grid = grid_for(data.name, data, norm) if steps is None else Grid(tuple(map(float, steps)), steps[0])
    return Settings(data.name, data, digest(data), norm, grid.default, None, grid)


def given_values(app):
    """What a page that ran in Streamlit's test runner told the live component."""
    (live,) = (part for part in app.get("bidi_component") if part.proto.component_name == "advlab_live")
    return json.loads(live.proto.json)["values"]


async def messages(channel, until, **request):
    """All that the feed sends, `until` it is enough."""
    queue, found = asyncio.Queue(), []
    feed = Feed(channel, queue.put)
    feed.ask(read_request(json.dumps({"scene": channel.view.id, **request})))
    task = asyncio.create_task(feed.run())
    try:
        while not until(found):
            found.append(json.loads(await asyncio.wait_for(queue.get(), PATIENCE)))
    finally:
        task.cancel()
    return found


def of_kind(kind, found):
    return [message for message in found if message["kind"] == kind]


@dataclass
class Screen:
    frame: dict
    overview: dict

    @property
    def text(self):
        parts = [self.frame.get(name, "") for name in ("title", "caveat", "sentence", "note", "error")]
        return " ".join([*parts, self.overview.get("note", "")]).replace("**", "")

    @property
    def panels(self):
        return self.frame.get("panels", {}) | self.overview.get("panels", {})


def screen(view, filled=None, /, **values):
    """What stands on the page once the frame has settled, and the overview is `filled`."""
    at = view.position(values)

    def last(found):
        here = [each for each in of_kind("frame", found) if view.key(view.position(each)) == view.key(at)]
        return Screen(*([{}, *some][-1] for some in (here, of_kind("overview", found))))

    def settled(found):
        now = last(found)
        assert "Something went wrong" not in now.text
        done = now.frame and not now.frame.get("provisional")
        return (
            done and now.frame.get("seconds", 1e9) >= values.get("seconds", 0) and (not filled or filled(now))
        )

    channel = channels.Channel("visitor", view)
    return last(loops.run(messages(channel, settled, hidden=not filled, **values)))


def screen_of(app, filled=None):
    """The live view of a page that ran in Streamlit's test runner."""
    return screen(app.session_state["live_channel"].view, filled, **given_values(app))


def whole(now):
    """Whether the overview has nothing left to fill in."""
    waits = ("solved so far", "still being trained", "search is not finished")
    return "panels" in now.overview and not any(words in now.text for words in waits)


def lesson_screen(app):
    """What the Lessons page told the player."""
    (player,) = (part for part in app.get("bidi_component") if part.proto.component_name == "advlab_lessons")
    return json.loads(player.proto.json)
