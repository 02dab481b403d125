from types import SimpleNamespace

import pytest
from bag_makers import contents, record, scenario_in


@pytest.fixture(scope="session")
def paper_run(tmp_path_factory):
    """A recorded simulation under the paper preset. Tests must not change it."""
    folder = tmp_path_factory.mktemp("paper_run")
    scenario, bag = scenario_in(folder), folder / "run"
    steps = record(bag, scenario, preset="paper")
    ticks = [step.tick for step in steps]
    assert sum(len(tick.command.disregarded) > 1 for tick in ticks) > 5
    return SimpleNamespace(
        bag=bag,
        scenario=scenario,
        settings=scenario.settings({"preset": "paper"}),
        steps=steps,
        ticks=ticks,
        messages=contents(bag),
    )
