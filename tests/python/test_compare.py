import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

import talkaround


def test_compare_gives_what_the_command_prints(program, two_ways):
    for name, policy in (("old", "fewest-hops"), ("new", "flood")):
        program("sweep", two_ways, "--engine=bursts", "--seeds=4", f"--set=relay.policy={policy}",
                f"--out={name}")
    result = talkaround.compare("old", Path("new"))
    assert result == json.loads(program("compare", "old", "new", "--json").stdout)
    assert result["fails"]
    allow = {each["figure"]: float("inf") for each in result["figures"] if each["fails"]}
    assert not talkaround.compare("old", "new", allow)["fails"]
    with pytest.raises(ValueError, match="neither a sweep nor a run"):
        talkaround.compare("old", ".")


def github_job(job):
    """Each step is a script of its own."""
    steps = job["jobs"]["calls"]["steps"]
    assert all("cancelled()" in step["if"] for step in steps[-2:])
    scripts = [step["run"] for step in steps if not step.get("run", "apt-get").startswith("apt")]
    return scripts, steps[-1]["with"]["path"].split()


def gitlab_job(job):
    return ["\n".join(job["calls"]["script"])], job["calls"]["artifacts"]["paths"]


@pytest.mark.parametrize("place, read_job", enumerate([github_job, gitlab_job]))
def test_the_manuals_job_passes_and_then_finds_a_weaker_link(source, place, read_job):
    def blocks(language):
        return re.findall(f"```{language}\n(.*?)```", (source / "docs/ci.md").read_text(), re.S)

    def passes(scripts):
        shutil.rmtree("new", ignore_errors=True)
        environment = os.environ | {"GITHUB_STEP_SUMMARY": "summary.md"}
        return all([subprocess.run(["sh", "-ec", script], env=environment).returncode == 0
                    for script in scripts])

    # A submodule in which there is nothing left to build.
    Path("talkaround/build/bin").mkdir(parents=True)
    Path("talkaround/dev").symlink_to(shutil.which("true"))
    Path("talkaround/build/bin/talkaround").symlink_to(shutil.which("talkaround"))
    scenario = blocks("toml")[0]
    Path("calls.toml").write_text(scenario)
    assert passes(blocks("sh")[:1])
    scripts, kept = read_job(yaml.safe_load(blocks("yaml")[place]))
    assert passes(scripts)

    Path("calls.toml").write_text(scenario.replace("margin_db = 14", "margin_db = 13"))
    assert not passes(scripts)
    assert ElementTree.parse("junit/compare.xml").find(".//*[@name='heard_percent']/failure").text
    assert "WORSE" in Path("summary.md").read_text()
    assert all(Path(path).exists() for path in kept)

    Path("calls.toml").write_text(scenario.replace("percent = 75", "percent = 100"))
    assert not passes(scripts)
    assert ElementTree.parse("junit/sweep.xml").find(".//*[@name='the budget']/failure").text
