"""Mesa's stock SolaraViz, drawing the app's vessels. It only replays them, so its step costs nothing."""

import mesa
import numpy as np
from mesa.space import ContinuousSpace
from mesa.visualization import SolaraViz, make_space_component
from mesa.visualization.components import AgentPortrayalStyle

import fleetwake
from benchmarks.app import STEPS, scenario_changes
from benchmarks.speed import CORE
from fleetwake.views.animation.encoding import unpacked_points
from fleetwake.views.app.session import Session, SharedState

SHARED = SharedState(fleetwake.load(CORE, changes=scenario_changes()))
_SESSION = Session(SHARED)
_DOTS = [_SESSION.act({"tick": n + 1})["maps"][0]["dots"] for n in range(STEPS + 1)]
FRAMES = [SHARED.projection.projected(unpacked_points(each, SHARED.projection.extent)) for each in _DOTS]


class Replay(mesa.Model):
    def __init__(self) -> None:
        super().__init__()
        self.space = ContinuousSpace(1001, SHARED.projection.height + 1, torus=False)
        for position in FRAMES[0]:
            self.space.place_agent(mesa.Agent(self), tuple(position))

    def step(self) -> None:
        frame = np.resize(FRAMES[self.steps], FRAMES[0].shape)
        for agent, position in zip(self.agents, frame.tolist(), strict=True):
            agent.pos = tuple(position)


def dot(agent: mesa.Agent) -> AgentPortrayalStyle:
    return AgentPortrayalStyle(color="tab:blue", size=6)


page = SolaraViz(Replay(), components=[make_space_component(dot)])
