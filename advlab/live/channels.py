"""What ties a WebSocket to a visitor: a secret token that only their page has been given."""

import secrets
import weakref
from dataclasses import dataclass, field

from advlab.live.view import Position, View


@dataclass(eq=False)
class Channel:
    """Lives in a visitor's session, and ends with it. Their page last showed `view` at `values`.

    `pictured` is the id of the last view of which the browser was sent a frame.
    """

    visitor: str
    view: View | None = None
    values: Position = field(default_factory=dict)
    pictured: str = ""
    token: str = field(default_factory=secrets.token_urlsafe)


_channels: weakref.WeakValueDictionary[str, Channel] = weakref.WeakValueDictionary()


def register(channel: Channel) -> str:
    _channels[channel.token] = channel
    return channel.token


def find(token: str) -> Channel | None:
    return _channels.get(token)
