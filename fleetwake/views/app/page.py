"""The Solara page, with one widget for each session."""

import base64
from importlib.resources import files
from typing import Any

import ipyvue
import solara
import traitlets

from fleetwake.views.animation.library import map_script, map_style
from fleetwake.views.app import server
from fleetwake.views.app.impact import FileOptions
from fleetwake.views.app.session import Session


def _template() -> str:
    markup, *scripts, style = (
        files(__package__).joinpath(name).read_text(encoding="utf-8")
        for name in ("page.html", "maps.js", "files.js", "page.js", "page.css")
    )
    script, style = map_script() + "".join(scripts), map_style() + style
    return f"<template>{markup}</template><script>{script}</script><style>{style}</style>"


class AppWidget(ipyvue.VueTemplate):  # type: ignore[misc]
    """The Vue component. It passes the browser's actions to a `Session`, and its views back."""

    template = traitlets.Unicode(_template()).tag(sync=True)
    file_options = traitlets.List(FileOptions.fields_to_show()).tag(sync=True)
    geometry = traitlets.Dict().tag(sync=True)
    """Apart from the rest of the layout, because it is large and seldom changes."""
    shared = traitlets.Dict().tag(sync=True)
    view = traitlets.Dict().tag(sync=True)
    received = traitlets.Dict().tag(sync=True)
    file = traitlets.Dict().tag(sync=True)

    def __init__(self) -> None:
        self.session, self._replies = Session(server.shared()), 0
        super().__init__(view=self.session.view(), **self._layout())

    def vue_act(self, action: object) -> None:
        before, view = self.session.layout, self.session.act(action)
        with self.hold_sync():
            for name, value in () if self.session.layout is before else self._layout().items():
                setattr(self, name, value)
            self.view = self._numbered(view)

    def vue_receive(self, part: object) -> None:
        self.received = self._numbered({"message": self.session.receive(part)})

    def vue_download(self, what: object) -> None:
        if isinstance(made := self.session.try_download(what), str):
            self.file = self._numbered({"message": made})
        else:
            self.file = self._numbered({"name": made[0], "contents": base64.b64encode(made[1]).decode()})

    def _layout(self) -> dict[str, Any]:
        shared = dict(self.session.layout)
        return {"geometry": shared.pop("geometry"), "shared": shared}

    def _numbered(self, reply: dict[str, Any]) -> dict[str, Any]:
        """Number a reply, so that it is sent even if it repeats the last."""
        self._replies += 1
        return reply | {"reply": self._replies}


@solara.component  # type: ignore[untyped-decorator]
def Page() -> None:
    solara.Title(f"{server.shared().scenario.name} - Fleetwake")
    widget = solara.use_memo(AppWidget, [])
    solara.use_effect(lambda: widget.session.close, [])
    solara.Div(children=[widget])


@solara.component  # type: ignore[untyped-decorator]
def Layout(children: list[Any]) -> None:
    solara.Div(children=children)
