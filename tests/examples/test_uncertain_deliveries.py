"""The van keeps every shop's hours in each extreme world, and goes on after a jam."""

import runpy
from itertools import product
from pathlib import Path

from reasoner import end, start

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "uncertain_deliveries.py"))
SHOPS = EXAMPLE["SHOPS"]


def test_every_extreme_world(capsys):
    for lengths in product(*(shop[:2] for shop in SHOPS.values())):
        times = EXAMPLE["run"](EXAMPLE["plan"](), dict(zip(SHOPS, lengths, strict=True)))
        assert times[end("flour")] <= times[start("unload_at_bakery")]
        for shop, (_, _, opens, closes) in SHOPS.items():
            unloading = times[start(f"unload_at_{shop}")]
            assert opens <= unloading <= closes - 5
            assert 0 <= unloading - times[end(f"drive_to_{shop}")] <= 15
    assert "breaks" not in capsys.readouterr().out


def test_a_jam_breaks_the_plan_once(capsys):
    EXAMPLE["main"]()
    ordinary, jam = capsys.readouterr().out.split("A traffic jam")
    assert "breaks" not in ordinary and jam.count("breaks the plan") == 1
    assert "contingent drive_to_florist.end" in jam and jam.endswith("did unload_at_grocer.end\n")
