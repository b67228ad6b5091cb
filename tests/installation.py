"""genesim works when installed, away from the clone. This is slow, so CI runs it on its own."""

import os
import subprocess
import sys

import pytest

import genesim as gs
from genesim.server import PrivateServer
from tests.support.manual import ROOT

# Like RegulonDB's tables, this has many comment lines that end in a blank and CRLF.
LONG_HEADER = "# A line of the licence, or about a column. \r\n" * 40
LINKS = "crp\tlacZ\r\ncrp\taraC\r\ncrp\taraB\r\naraC\taraB\r\n"


def uv(*arguments):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *map(str, arguments)], check=True)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """A wheel that uv builds from the source distribution, so that it shows the faults of both."""
    built = tmp_path_factory.mktemp("dist")
    uv("build", "--out-dir", built, ROOT)
    return next(built.glob("*.whl"))


def test_an_install_from_git_has_every_file(tmp_path):
    uv(
        "pip",
        "install",
        "--python",
        sys.executable,
        "--no-deps",
        "--target",
        tmp_path,
        f"git+{ROOT.as_uri()}",
    )
    listing = ["git", "ls-tree", "-r", "--name-only", "HEAD", "genesim", "cypher"]
    committed = subprocess.check_output(listing, cwd=ROOT, text=True).splitlines()
    assert "genesim/py.typed" in committed
    package = tmp_path / "genesim"
    assert [
        file for file in committed if not (package / file.removeprefix("genesim/")).exists()
    ] == []


@pytest.fixture
def home(tmp_path):
    yield tmp_path / "home"
    PrivateServer(tmp_path / "home").stop()


@pytest.mark.parametrize("resolution", ["highest", "lowest-direct"], ids=["newest", "floors"])
def test_a_clean_install_does_the_main_job(resolution, wheel, home, tmp_path):
    environment = tmp_path / "env"
    programs = environment / ("Scripts" if sys.platform == "win32" else "bin")
    uv("venv", "--python", sys.executable, environment)
    install = ("pip", "install", "--python", environment)
    uv(*install, "--resolution", resolution, "-r", ROOT / "pyproject.toml")
    uv(*install, wheel)
    variables = os.environ | {"GENESIM_HOME": str(home), "PYTHONPATH": ""}
    variables.pop("PYTHONDONTWRITEBYTECODE", None)  # Each command would compile pandas again.

    def genesim(command, status=0):
        finished = subprocess.run(
            [programs / "genesim", *command.split()],
            cwd=tmp_path,
            env=variables,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=600,
        )
        assert finished.returncode == status, finished.stderr
        return finished.stderr if status else finished.stdout

    assert genesim("--version") == f"genesim {gs.__version__}\n"
    genesim("grow grown --preset yeast --genes 300 --seed 1")
    assert len(genesim("query grown families --format csv").splitlines()) == 1 + 100
    genesim("export grown out.graphml")
    expected = gs.simulate(gs.preset("yeast").model, genes=300, start="star", seed=1)
    assert gs.read(tmp_path / "out.graphml").links.equals(expected.links)
    genesim("report grown --out report.html")
    assert "g299" in (tmp_path / "report.html").read_text(encoding="utf-8")

    (tmp_path / "coli.txt").write_bytes((LONG_HEADER + LINKS).encode())
    genesim("import coli coli.txt")
    assert "crp" in genesim("query coli hubs --format csv").splitlines()[1].split(",")

    assert "c_out" in genesim("fit grown --start star --particles 50 --seed 1")
    assert 'pip install ".[cluster]"' in genesim("compare grown --preset yeast --scheduler x", 1)
    assert any(environment.glob("**/site-packages/genesim/py.typed"))
