"""The Compose file, without a Docker engine."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
ISOLATED = ["unshare", "--map-root-user", "--net", "--mount", "--pid", "--fork", "--kill-child"]

needs_compose = pytest.mark.skipif(not shutil.which("docker-compose"), reason="needs docker-compose")


def compose(*arguments):
    command = ["docker-compose", "-f", ROOT / "docker-compose.yml", *arguments]
    return subprocess.run(command, env={"PATH": os.defpath}, check=True, stdout=subprocess.PIPE).stdout


def instructions(name):
    """The arguments of each such instruction in the Dockerfile's last stage."""
    stage = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").rpartition("FROM ")[2]
    return [line.removeprefix(name).strip() for line in stage.splitlines() if line.startswith(f"{name} ")]


@needs_compose
def test_it_is_valid_and_publishes_on_loopback_only():
    compose("config", "-q")
    services = yaml.safe_load(compose("config"))["services"]
    published = [port for service in services.values() for port in service.get("ports", ())]
    assert published == [f"127.0.0.1:{port}:{port}/tcp" for port in (9878, 9879, 9880)]
    assert services["exchange"]["volumes"] == [f"data:{instructions('VOLUME')[0]}:rw"]


def test_the_image_does_not_run_as_root():
    assert instructions("USER") == ["10001"]


@needs_compose
def test_each_services_command_runs(tmp_path):
    """They bind every interface and fixed ports, so they get a network of their own."""
    if not (shutil.which("unshare") and shutil.which("ip")) or subprocess.call([*ISOLATED, "true"]):
        pytest.skip("needs unshare and ip, and the right to make namespaces")
    for *sources, target in (copy.split() for copy in instructions("COPY") if "--from" not in copy):
        for source in sources:
            (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(ROOT / source, tmp_path / target)
    services = yaml.safe_load(compose("config"))["services"]
    image_check = json.loads(instructions("HEALTHCHECK")[0].partition(" CMD ")[2])
    services["exchange"]["healthcheck"] = {"test": ["CMD", *image_check]}
    (tmp_path / "hosts").write_text(f"127.0.0.1 localhost {' '.join(services)}\n")
    result = subprocess.run(
        [*ISOLATED, sys.executable, "-m", "tests.deploy.stack", json.dumps(services)],
        cwd=tmp_path,
        env={"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        timeout=150,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert "agency: filled, 100 of 100" in result.stdout
    assert list((tmp_path / "data").glob("*.journal"))
