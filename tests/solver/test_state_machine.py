"""Random sequences of changes and queries, each answer checked against the oracle."""

from machines import SETTINGS, Metric, Qualitative

TestQualitative, TestMetric = Qualitative.TestCase, Metric.TestCase
TestQualitative.settings = TestMetric.settings = SETTINGS
