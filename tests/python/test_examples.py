import re
import runpy

import matplotlib
import matplotlib.pyplot as plt
import pytest

matplotlib.use("agg")


@pytest.fixture
def example(source):
    yield lambda name: runpy.run_path(str(source / "api/example" / name))
    plt.close("all")


def test_the_loss_curve_agrees_with_the_measured_sensitivity(example):
    example("loss_curve.py")
    lost = dict(plt.gca().lines[0].get_xydata())
    # docs/performance.md has 1% at 2.35 dB.
    assert lost[1] > 0.3 and lost[2] > 0.01 > lost[2.5]
    assert plt.imread("loss.png").std() > 0


def test_the_comparison_runs_two_policies_that_differ(example):
    runs = example("compare_policies.py")["runs"].groupby("policy")["bursts_per_frame"]
    assert list(runs.count()) == [30, 30]
    assert runs.mean()["strongest"] > runs.mean()["fewest-hops"]
    assert plt.imread("policies.png").std() > 0


def test_the_manuals_code_runs(source, program, tmp_path, capsys):
    (tmp_path / "scenarios").symlink_to(source / "scenarios")
    manual = (source / "docs/python.md").read_text()
    [command] = re.findall(r"^talkaround (sweep .*)", manual, re.MULTILINE)
    assert program(*command.split()).returncode == 0
    exec("".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), {})
    assert "heard_percent" in capsys.readouterr().out
