from click.testing import CliRunner

from benchmarks.papers.__main__ import main
from benchmarks.papers.table import mean_and_error, median_work


def test_a_run_that_was_cut_off_counts_against_its_strategy():
    assert median_work([1, 2000, None]) == "2,000 (1 cut off)"
    assert median_work([1, None, None]) == "unknown (2 cut off)"


def test_a_mean_comes_with_its_standard_error():
    assert mean_and_error([1000, 3000]) == "2,000 ± 1,000"


def test_the_command_prints_a_table_for_each_experiment():
    result = CliRunner().invoke(main, ["--quick", "tempro"])
    assert result.exit_code == 0
    assert result.stdout.count("\n| --- |") == 3
    assert "| 40 | 3 | 1 |" in result.stdout
