from pathlib import Path

import pytest
from click.testing import CliRunner

from reasoner.cli.main import main

DELIVERY = Path(__file__).parents[2] / "scenarios" / "delivery.tkb"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plot(*arguments):
    return CliRunner().invoke(main, ["plot", *map(str, arguments)])


def drawn():
    return Path("out.svg").read_text(encoding="utf-8")


def test_a_timeline_or_a_graph():
    assert plot(DELIVERY, "-o", "out.svg", "--title", "Monday").exit_code == 0
    assert all(word in drawn() for word in [">phone ahead<", ">Monday<", ">09:00<", ">slack"])
    assert plot(DELIVERY, "-o", "out.svg", "--graph").exit_code == 0
    assert ">lasts 40min<" in drawn()


def test_png_says_when_its_font_lacks_letters():
    Path("plan.tkb").write_text("会议 before lunch\n", encoding="utf-8")
    result = plot("plan.tkb", "-o", "OUT.PNG")
    assert Path("OUT.PNG").read_bytes().startswith(b"\x89PNG")
    assert result.stderr == "note: the font lacks some letters of the names; SVG keeps them\n"


def test_an_inconsistent_file_shows_its_conflict():
    Path("plan.tkb").write_text("x before y\ny meets x\n")
    result = plot("plan.tkb", "-o", "out.svg")
    assert result.exit_code == 0 and "plan.tkb is inconsistent" in result.stderr
    assert "y meets x   (plan.tkb:2)" in drawn()


def test_a_job_shop_at_its_best_in_lanes():
    Path("shop.txt").write_text("2 2\n0 7 1 1\n0 1 1 7\n")
    options = ["--format", "jobshop", "--lanes", "resource", "--minimize", "makespan"]
    assert plot("shop.txt", "-o", "out.svg", *options).exit_code == 0
    assert ">machine 1<" in drawn() and ">8<" in drawn() and ">10<" not in drawn()


def test_one_of_several_networks():
    Path("two.csp").write_text("1 #first\n0 1 ( < )\n.\n1 #second\n0 1 ( m )\n.\n")
    assert "holds 2 networks; choose one" in plot("two.csp", "-o", "out.svg").stderr
    assert plot("two.csp", "-o", "out.svg", "--network", 3).exit_code == 2
    assert plot("two.csp", "-o", "out.svg", "--network", 2, "--graph").exit_code == 0
    assert ">meets<" in drawn()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([DELIVERY, "-o", "out.pdf"], 2, ".svg or .png"),
        ([DELIVERY, "-o", "out.svg", "--lanes", "crew"], 2, "no variable has the property 'crew'"),
        ([DELIVERY, "-o", "out.svg", "--minimize", "signatur"], 2, "signature"),
        ([DELIVERY, "-o", "out.svg", "--graph", "--lanes", "crew"], 2, "for a timeline"),
        (["absent.tkb", "-o", "out.svg"], 2, "absent.tkb"),
        ([DELIVERY, "-o", "out.svg", "--timeout", 0], 3, "undecided"),
    ],
)
def test_a_failure_writes_nothing(arguments, status, message):
    result = plot(*arguments)
    assert result.exit_code == status and message in result.stderr
    assert not list(Path().iterdir())
