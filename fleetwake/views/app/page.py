"""The Solara page, with one widget for each session."""

import base64
from importlib.resources import files
from typing import Any

import ipyvue
import solara
import traitlets

from fleetwake.views.animation.library import map_script, map_style
from fleetwake.views.app import server
from fleetwake.views.app.session import Session


def _template() -> str:
    markup, maps, script, style = (
        files(__package__).joinpath(name).read_text(encoding="utf-8")
        for name in ("page.html", "maps.js", "page.js", "page.css")
    )
    script, style = map_script() + maps + script, map_style() + style
    return f"<template>{markup}</template><script>{script}</script><style>{style}</style>"


class AppWidget(ipyvue.VueTemplate):  # type: ignore[misc]
    """The Vue component. It passes the browser's actions to a `Session`, and its views back."""

    template = traitlets.Unicode(_template()).tag(sync=True)
    shared = traitlets.Dict().tag(sync=True)
    view = traitlets.Dict().tag(sync=True)
    file = traitlets.Dict().tag(sync=True)

    def __init__(self) -> None:
        self._session, self._replies = Session(shared := server.shared()), 0
        super().__init__(shared=shared.layout, view=self._session.view())

    def vue_act(self, action: object) -> None:
        self.view = self._numbered(self._session.act(action))

    def vue_download(self, _: object = None) -> None:
        name, contents = self._session.download()
        self.file = self._numbered({"name": name, "contents": base64.b64encode(contents).decode()})

    def _numbered(self, reply: dict[str, Any]) -> dict[str, Any]:
        """Number a reply, so that it is sent even if it repeats the last."""
        self._replies += 1
        return reply | {"reply": self._replies}


@solara.component  # type: ignore[untyped-decorator]
def Page() -> None:
    solara.Title(f"{server.shared().scenario.name} - Fleetwake")
    solara.Div(children=[solara.use_memo(AppWidget, [])])


@solara.component  # type: ignore[untyped-decorator]
def Layout(children: list[Any]) -> None:
    solara.Div(children=children)
