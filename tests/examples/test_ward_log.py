"""The example of a standing query says what plain arithmetic on its cases says."""

import re
import runpy
from datetime import timedelta
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_certain_and_possible_matches_and_the_correction(capsys, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    example = runpy.run_path(str(ROOT / "examples" / "ward_log.py"))
    example["main"](40)
    expected = {"certain": [], "possible": [], "withdrawn": [0]}
    for patient, dose, rash in example["cases"](40):
        midnight, hour = rash.replace(hour=0), timedelta(hours=1)
        known = [(rash, rash), (midnight, midnight + 24 * hour), (rash - 6 * hour, rash + 6 * hour)]
        first, last = ((time - dose) / hour for time in known[patient % 3])
        if first >= 0 and last <= 72:
            expected["certain"].append(patient)
        elif first < 72 or (first == 72 and patient % 3 == 1):  # a day includes its midnight
            expected["possible"].append(patient)
    printed = capsys.readouterr().out
    for word, patients in expected.items():
        assert patients and list(map(int, re.findall(rf"{word}: rash(\d+)", printed))) == patients
    review = "review0: rash0.start in 2026-04-09T12:00"
    story = re.findall(r"(?m)^(suspended|correction|restored): (.*)", printed)
    assert [word for word, _ in story] == ["suspended", "correction", "restored"]
    assert story[0][1] == f"{review}, as it contradicts onset0: rash0.start in 2026-04-02T12:00"
    assert story[2][1] == review
