from pathlib import Path

import numpy as np
import pytest

import talkaround


@pytest.fixture
def sweep(program, two_ways):
    return lambda *more: program("sweep", two_ways, "--engine=bursts", "--out=grid", *more)


def test_settings_and_figures_keep_their_types(sweep, two_ways):
    sweep("--seeds=2", "--set=link.2.margin_db=-inf", "--vary=node.c.group=NA,@x,'-y'",
          "--vary=encrypt=true", "--vary=link.0.margin_db=-inf,0.5")
    runs = talkaround.read_sweep("grid")
    assert list(runs["node.c.group"].unique()) == ["NA", "@x", "'-y'"]
    assert list(runs["link.0.margin_db"][:4]) == [-np.inf, -np.inf, 0.5, 0.5]
    assert runs["encrypt"].dtype == bool and set(runs["engine"]) == {"bursts"}
    assert list(runs["mouth_to_ear_ms"][:4].isna()) == [True, True, False, False]
    alone = talkaround.run(two_ways, None, {
        "link.2.margin_db": -np.inf, **runs.iloc[3, :3].to_dict()}, seed=2, engine="bursts")
    assert 0 < runs["heard_percent"][3] == alone["summary"]["heard_percent"]

    summary = talkaround.read_sweep(Path("grid"), "summary")
    assert summary["heard_percent"][1] == pytest.approx(runs["heard_percent"][2:4].mean(), abs=1e-3)
    assert "heard_percent_ci95" in summary and "why" in talkaround.read_sweep("grid", "faults")


def test_an_unfinished_sweep_says_so(sweep, program):
    with pytest.raises(ValueError, match="grid is not the folder of a sweep"):
        talkaround.read_sweep("grid")
    sweep("--prepare", "--seeds=3")
    with pytest.raises(ValueError, match="talkaround sweep --out grid --merge"):
        talkaround.read_sweep("grid")
    program("sweep", "--out=grid", "--job=1")
    program("sweep", "--out=grid", "--merge")
    with pytest.warns(UserWarning, match="2 jobs have no result"):
        assert list(talkaround.read_sweep("grid")["seed"]) == [2]
