"""genesim works when installed, away from the clone. Slow, so CI runs this file on its own."""

import os
import subprocess
import sys

import pytest

import genesim as gs
from tests.support.manual import ROOT


def uv(*arguments):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *map(str, arguments)], check=True)


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    built = tmp_path_factory.mktemp("dist")
    uv("build", "--out-dir", built, ROOT)
    return {
        "wheel": next(built.glob("*.whl")),
        "sdist": next(built.glob("*.tar.gz")),
        "git": f"git+{ROOT.as_uri()}",
    }


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """The first install starts a private server from its own jar lock, and the others join it."""
    from genesim.server import PrivateServer

    folder = tmp_path_factory.mktemp("home")
    yield folder
    PrivateServer(folder).stop()


@pytest.mark.parametrize("source", ["wheel", "sdist", "git"])
def test_a_clean_install_grows_queries_exports_and_reports(source, sources, home, tmp_path):
    programs = tmp_path / "env" / "bin"
    uv("venv", "--python", sys.executable, programs.parent)
    uv("pip", "install", "--python", programs / "python", sources[source])

    def genesim(command, status=0):
        finished = subprocess.run(
            [programs / "genesim", *command.split()],
            cwd=tmp_path,
            env=os.environ | {"GENESIM_HOME": str(home)},
            capture_output=True,
            text=True,
        )
        assert finished.returncode == status, finished.stderr
        return finished.stdout + finished.stderr

    assert genesim("--version") == f"genesim {gs.__version__}\n"
    genesim(f"grow {source} --preset yeast --genes 300 --seed 1")
    assert len(genesim(f"query {source} families --format csv").splitlines()) == 1 + 100
    genesim(f"export {source} out.graphml")
    expected = gs.simulate(gs.preset("yeast").model, genes=300, start="star", seed=1)
    assert gs.read(tmp_path / "out.graphml").links.equals(expected.links)
    genesim(f"report {source} --out report.html")
    assert "g299" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert 'pip install ".[fit]"' in genesim(f"fit {source}", status=1)
    assert any(programs.parent.glob("lib/*/site-packages/genesim/py.typed"))
