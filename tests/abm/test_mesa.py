"""The model as Mesa's own tools use it. `make mesa` runs these tests on a second version of Mesa."""

import inspect
import os

import mesa
import numpy as np
import pytest
from pytest import approx

import fleetwake
from fleetwake import FisheryModel, InputError
from tests.scenarios import BOX, FLEET, STILL, agents, everything, model, scenario, under

pytestmark = pytest.mark.filterwarnings("error:.*batch_run")
SETS_SEEDS = "rng" in inspect.signature(mesa.batch_run).parameters
ONE_SEED = {"rng": [1]} if SETS_SEEDS else {}


class Collecting(fleetwake.FisheryModel):
    def __init__(self, scenario, regime, seed=1):
        super().__init__(scenario, regime, seed)
        self.datacollector = mesa.DataCollector(
            {"year": lambda m: m.clock.year}, {"total_days": "total_days"}
        )
        self.datacollector.collect(self)


class TestMesa:
    def test_data_collector(self):
        fishery = fleetwake.FisheryModel("two-grounds", regime="summer_box")
        collector = mesa.DataCollector(
            {"vessels": lambda m: len(m.agents)},
            {"area": "area", "days": "days"},
            {fleetwake.Vessel: {"revenue": "revenue"}},
        )
        for _ in range(11):
            fishery.step()
            collector.collect(fishery)
        seen = collector.get_agent_vars_dataframe()
        assert isinstance(fishery, mesa.Model)
        assert collector.get_model_vars_dataframe().vessels.tolist() == [50] * 11
        assert seen.days.to_numpy() == approx(50)
        assert (set(seen.area[1]), set(seen.area[11])) == ({"inshore", "offshore"}, {"inshore"})
        revenue = collector.get_agenttype_vars_dataframe(fleetwake.Vessel).revenue
        assert revenue.loc[:4].sum() == approx(agents().fleets.revenue[0])

    @pytest.mark.parametrize("processes", [1, 2])
    def test_batch_run(self, processes):
        grid = {
            "scenario": scenario({f"{BOX}.closures": [{"areas": ["inshore", "offshore"]}]}),
            "regime": ["open", "summer_box"],
            "rng": 1,
        }
        rows = mesa.batch_run(
            fleetwake.FisheryModel, grid, number_processes=processes, display_progress=False
        )
        assert {row["regime"]: row["days"] for row in rows} == approx({"open": 2500, "summer_box": 0})

    def test_batch_run_with_a_collector_of_ones_own(self):
        grid = {"scenario": "two-grounds", "regime": "open"}
        rows = mesa.batch_run(Collecting, grid, max_steps=3, display_progress=False, **ONE_SEED)
        assert [row["total_days"] for row in rows] == [150] * 50

    def test_agents_write_their_rows(self):
        fishery = model(STILL, {f"{FLEET}.riggings.pot": {}}, mode="agents")
        expert, potter, leaver, *rest = fishery.agents
        fishery.agents.set("riggings", ["otter"])
        expert.skill, potter.riggings = 3, ["pot"]
        leaver.remove()
        fishery.step()
        assert [each.landings_t for each in (expert, potter, leaver, rest[0])] == approx([30, 0, 0, 10])
        assert (potter.rigging, len(fishery.agents)) == ("pot", 9)
        assert len(fishery.agents.select(lambda vessel: vessel.revenue > 5e4)) == 1
        with pytest.raises(ValueError, match="skill"):
            expert.skill = float("nan")

    def test_a_vessel_can_move_to_another_class_of_its_fleet(self):
        fishery = model(STILL, under(FLEET, vessels={"a": 1, "b": 1}, max_days={"a": 10, "b": 20}))
        vessel = next(iter(fishery.agents))
        vessel.size_class = "b"
        fishery.step()
        assert vessel.days == approx(20)
        with pytest.raises(ValueError, match="no parameters"):
            vessel.port = "nowhere"

    def test_agents_come_and_go_with_the_fleet(self):
        fishery = fleetwake.FisheryModel(everything())
        first = {vessel.name for vessel in fishery.agents}
        fishery.run_model()
        last = (
            fleetwake.run(everything(), replicates=1, regimes=["open"]).vessels.query("in_fleet > 0").vessel
        )
        assert {vessel.name for vessel in fishery.agents} == set(last)
        assert first - set(last) and set(last) - first


def grounds(fishery):
    fishery.step()
    return [vessel.area for vessel in fishery.agents]


class TestSeeds:
    def drawn(self, **options):
        return grounds(FisheryModel("two-grounds", **options))

    @pytest.mark.parametrize(
        "options", [{"rng": 7}, {"rng": np.int64(7), "seed": None}, {"seed": 7, "rng": None}, {"rng": "7"}]
    )
    def test_rng_is_another_name_for_seed(self, options):
        assert self.drawn(**options) == self.drawn(seed=7) != self.drawn() == self.drawn(seed=1)

    @pytest.mark.parametrize("name", ["seed", "rng"])
    @pytest.mark.parametrize(
        "make", [np.random.default_rng, np.random.SeedSequence, np.random.PCG64, lambda n: [n, 2]]
    )
    def test_what_numpy_takes_as_a_seed(self, name, make):
        assert self.drawn(**{name: make(3)}) == self.drawn(**{name: make(3)}) != self.drawn(**{name: make(4)})

    @pytest.mark.parametrize("options", [{"seed": None}, {"rng": None}, {"rng": np.random.default_rng(1)}])
    def test_none_and_a_generator_give_each_model_a_fresh_seed(self, options):
        assert self.drawn(**options) != self.drawn(**options)

    @pytest.mark.parametrize("options", [{"seed": 1, "rng": 2}, {"rng": -1}, {"rng": 0.5}, {"rng": ["a"]}])
    def test_what_is_refused(self, options):
        with pytest.raises(InputError, match="rng"):
            self.drawn(**options)


class TestPairingInBatchRun:
    """The two regimes are the same, so paired runs of them must agree."""

    def revenues(self, parameters=None, **options):
        twins = scenario({"time.years": 1, "regimes": {"a": {}, "b": {}}})
        grid = {"scenario": twins, "regime": ["a", "b"]} | (parameters or {})
        rows = mesa.batch_run(FisheryModel, grid, data_collection_period=1, display_progress=False, **options)
        return [[row["revenue"] for row in rows if row["regime"] == each and row["Step"]] for each in "ab"]

    def test_the_manual_s_way_pairs_regimes_and_varies_replicates(self):
        a, b = self.revenues({"rng": [1, 2]})
        assert a == b
        assert a[: len(a) // 2] != a[len(a) // 2 :]

    def test_by_default_regimes_are_paired_or_else_there_is_a_warning(self):
        if SETS_SEEDS:
            with pytest.warns(UserWarning, match='not paired.*replaces any "seed".*put "rng"'):
                a, b = self.revenues({"seed": 1})
            assert a != b
        a, b = self.revenues(**ONE_SEED)
        assert a == b

    @pytest.mark.filterwarnings("ignore::DeprecationWarning")
    def test_iterations_give_a_warning(self):
        with pytest.warns(UserWarning, match="not paired" if SETS_SEEDS else "identical"):
            a, _ = self.revenues(iterations=2)
        assert (a[: len(a) // 2] == a[len(a) // 2 :]) != SETS_SEEDS

    def test_expected_mode_needs_no_pairing(self):
        a, b = self.revenues({"mode": "expected"})
        assert a == b


def test_a_subclass_keeps_its_own_attribute_named_scenario():
    class Mine(FisheryModel):
        def __init__(self):
            self.scenario = "two-grounds"
            super().__init__(self.scenario)

    assert Mine().scenario == "two-grounds"


@pytest.mark.parametrize("name", ["seed", "rng"])
def test_step_and_reset_in_solara_viz(name):
    if not os.environ.get("CI"):
        pytest.importorskip("altair")
    import ipyvuetify
    import solara
    from mesa.visualization import SolaraViz

    shown = solara.reactive(first := FisheryModel("two-grounds"))
    given = {"scenario": scenario({f"{FLEET}.vessels": 30}), "regime": "summer_box", name: 7}
    layout = solara.AppLayout(children=[SolaraViz(shown, components=[], model_params=given)])
    _, page = solara.render(layout, handle_error=False)
    try:
        for label in ("Step", "Reset"):
            page.find(ipyvuetify.Btn, children=[label]).widget.fire_event("click", {})
    finally:
        page.close()
    assert (first.steps, shown.value.steps, shown.value.regime) == (1, 0, "summer_box")
    assert grounds(shown.value) == grounds(FisheryModel(given["scenario"], "summer_box", 7))
    assert len(shown.value.agents) == 30
