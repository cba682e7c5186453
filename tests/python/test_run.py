import json
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
import wave
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import talkaround
from talkaround import _core

ENGINES = ["samples", "bursts"]
PAIR = {
    "duration_s": 1,
    "node": [{"name": "a"}, {"name": "b"}],
    "link": [{"between": ["a", "b"], "margin_db": 20}],
    "event": [{"at_s": 0.1, "node": "a", "do": "talk", "for_s": 0.5}],
}


def is_stronger(first, second):
    return first.value_db > second.value_db


def without_host(report):
    return {**report, "host": None}


def test_the_report_is_the_programs(two_ways, program):
    program("run", two_ways, "--out", "theirs", "--seed", "3", "--set", "link.2.margin_db=1.5")
    theirs = json.loads(Path("theirs/report.json").read_text())
    ours = talkaround.run(two_ways, Path("ours"), {"link.2.margin_db": 1.5}, seed=np.int64(3))
    assert without_host(ours) == without_host(theirs)
    assert ours == json.loads(Path("ours/report.json").read_text())
    assert sorted(os.listdir("ours")) == sorted(os.listdir("theirs"))


def test_no_files_stay_without_a_folder_and_none_are_replaced_unasked(monkeypatch):
    monkeypatch.setenv("TMPDIR", os.getcwd())
    assert talkaround.run(PAIR)["summary"]["heard_percent"] == 100
    assert os.listdir() == []
    talkaround.run(PAIR, "out")
    with pytest.raises(ValueError, match="out/report.json already exists"):
        talkaround.run(PAIR, "out")
    assert talkaround.run(PAIR, "out", "seed=2", overwrite=True)["seed"] == 2


def test_a_dict_takes_numpy_values_any_text_and_paths_from_the_working_folder():
    with wave.open("wörds.wav", "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes(bytes(8000))
    group = 'a "b" \\ # \U0001f4fb'
    settings = talkaround.run({
        "duration_s": np.float32(1.1),
        "encrypt": np.bool_(False),
        "node": ({"name": np.str_("a"), "position_m": np.array([0, 5]), "group": group},
                 {"name": "b", "priority": np.array(2, np.uint8), "group": group}),
        "link": [{"between": np.array(["a", "b"]), "margin_db": -np.inf}],
        "event": [{**PAIR["event"][0], "audio": Path("wörds.wav")}],
    }, overrides={"node": {"b": {"relays": False}}}, engine="bursts", policy="flood")["settings"]
    assert (settings["duration_s"], settings["encrypt"]) == (1.1, False)
    assert (settings["engine"], settings["relay"]["policy"]) == ("bursts", "flood")
    first, second = settings["node"]
    assert (first["position_m"], first["group"]) == ([0, 5], group)
    assert (second["priority"], second["relays"]) == (2, False)
    assert settings["link"][0]["margin_db"] == "-inf"
    assert settings["event"][0]["audio"] == "wörds.wav"


@pytest.mark.parametrize("text, overrides", [
    ("duration_s = ", []), ("duration_s = 1\nnode = [{nmae = 'a'}]", []),
    ("duration_s = 1\nnode = [{name = 'a'}]", ["relay.policy=flod"])])
def test_bad_input_has_the_command_lines_message(program, text, overrides):
    Path("bad.toml").write_text(text)
    with pytest.raises(ValueError) as refusal:
        talkaround.run("bad.toml", "out", overrides)
    told = program("run", "bad.toml", *(f"--set={each}" for each in overrides)).stderr
    assert told == f"talkaround: {refusal.value}\n"
    assert not Path("out").exists()


@pytest.mark.parametrize("change, why", [
    ({"link": [{"between": ["a", "b"], "margin_db": np.nan}]},
     "scenario['link'][0]: link.margin_db = nan: must be a number from"),
    ({"duraton_s": 1}, "scenario: unknown key duraton_s; did you mean duration_s?"),
    ({"node": [{"name": None}]}, "scenario['node'][0]['name'] = None: must be"),
    ({"radio": {1: 2}}, "scenario['radio']: a key must be text"),
    ({"seed": 2**70}, "must be a number from 0 to"),
    ({"profile": "é" * 40}, "there is no profile"),
    # The message cuts it short, in the middle of a letter.
    ({"engine": "é" * 40}, "must be \"samples\" or")])
def test_a_fault_in_a_dict_is_pointed_at(change, why):
    with pytest.raises(ValueError) as refusal:
        talkaround.run({**PAIR, **change})
    assert why in str(refusal.value)


def test_what_is_probably_not_meant_is_a_warning():
    with pytest.warns(UserWarning, match="carriers of b and a are"):
        talkaround.run(PAIR, overrides={"node.b.carrier_error_hz": 20e3}, engine="bursts")
    with pytest.warns(UserWarning, match="never called"):
        talkaround.run(PAIR, policy=is_stronger, engine="bursts")


@pytest.mark.parametrize("built_in", ["flood", "off"])
def test_a_function_that_could_change_nothing_is_refused(two_ways, built_in):
    with pytest.raises(ValueError, match="nobody asks for a relay"):
        talkaround.run(two_ways, None, {"relay.policy": built_in}, is_stronger)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_function_chooses_the_route(two_ways, engine):
    seen = set()

    def is_better(first, second):
        seen.update({first, second})
        return np.greater(first.value_db, second.value_db)

    assert not talkaround.run(two_ways, engine=engine).are_expectations_met
    assert talkaround.run(two_ways, policy=is_better, engine=engine).are_expectations_met
    assert {(1, 1), (2, 2)} <= {(path.sender, path.hops) for path in seen}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("failure", [ZeroDivisionError("mine"), RuntimeError(), SystemExit(3)])
def test_a_policys_exception_ends_the_run_with_its_traceback(two_ways, engine, failure):
    def deep_inside():
        raise failure

    with pytest.raises(type(failure)) as raised:
        talkaround.run(two_ways, "out", {"duration_s": 1000, "engine": engine},
                       lambda *_: deep_inside())
    assert raised.value is failure and failure.__context__ is None
    assert [frame.name for frame in traceback.extract_tb(raised.tb)][-2:] == [
        "<lambda>", "deep_inside"]
    report = json.loads(Path("out/report.json").read_text())
    assert repr(failure) in report["failure"] and report["emulated_s"] < 4


@pytest.mark.parametrize("answer", [None, -1, 2.5, "yes"])
def test_a_policy_must_answer_true_or_false(two_ways, answer):
    with pytest.raises(TypeError, match=f"returned {answer!r}; it must return True"):
        talkaround.run(two_ways, policy=lambda *_: answer, engine="bursts")


@pytest.mark.parametrize("engine", ENGINES)
def test_ctrl_c_ends_a_run_and_its_report_stays(two_ways, engine):
    once = threading.Lock()

    def interrupt(first, second):
        if once.acquire(blocking=False):
            os.kill(os.getpid(), signal.SIGINT)
        return False

    threads = threading.active_count()
    long_talk = {"duration_s": 86_400, "event.0.for_s": 80_000, "floor.talk_limit_s": 3600}
    with pytest.raises(KeyboardInterrupt):
        talkaround.run(two_ways, "out", long_talk, interrupt, engine=engine)
    assert 0 < json.loads(Path("out/report.json").read_text())["emulated_s"] < 86_400
    assert threading.active_count() == threads


@pytest.mark.parametrize("engine", ENGINES)
def test_ctrl_c_ends_a_policy_that_never_returns(two_ways, engine):
    once = threading.Lock()

    def endless(first, second):
        if once.acquire(blocking=False):
            os.kill(os.getpid(), signal.SIGINT)
        while True:
            time.sleep(0.01)

    with pytest.raises(KeyboardInterrupt):
        talkaround.run(two_ways, "out", policy=endless, engine=engine)
    assert "KeyboardInterrupt" in json.loads(Path("out/report.json").read_text())["failure"]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_forked_process_can_run_after_its_parent_has(engine):
    scenario = {**PAIR, "engine": engine}
    alone = talkaround.run(scenario)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert without_host(pool.apply(talkaround.run, [scenario])) == without_host(alone)


@pytest.mark.parametrize("call", ["run", "receive"])
def test_a_long_call_lets_other_threads_work(call):
    receive, silence = _core.Modem("wide").receive, np.zeros(5_000_000, np.complex64)
    scenario = _core.read_dict(b"duration_s = 5\nnode = [{name = 'a'}]", [])
    work = {"run": lambda: _core.run(scenario, None, False, None, _core.Stop()),
            "receive": lambda: receive(silence)}[call]
    steps = []
    thread = threading.Thread(target=lambda: [steps.append("began"), work(), steps.append("ended")])
    # Now a thread keeps the GIL until it lets go of it.
    interval_s = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        thread.start()
        steps.append("other")
        thread.join()
    finally:
        sys.setswitchinterval(interval_s)
    assert steps == ["began", "other", "ended"]


@pytest.mark.parametrize("engine", ENGINES)
def test_runs_in_threads_are_the_same_as_alone(two_ways, engine):
    def report_of(seed):
        return without_host(talkaround.run(two_ways, policy=is_stronger, seed=seed, engine=engine))

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(report_of, [1, 2])) == [report_of(1), report_of(2)]
