"""Sizes past which input is refused before memory is spent. docs/guarantees.md lists them."""

LINE_LENGTH = 1_000_000
NUMBER_DIGITS = 2_000  # above and below the line of a fraction
NUMBER_EXPONENT = 1_000
RANGES_IN_A_FACT = 10_000
RANGES_IN_A_RESULT = 200_000
NESTING = 32
DECLARED_VARIABLES = 5_000_000
WORKBOOK_BYTES = 500_000_000  # unpacked
WORKBOOK_CELLS = 20_000_000
LOG_BYTES = 4_000_000_000  # of a Parquet or XES file, unpacked
LOG_CELLS = 500_000_000
LOG_COLUMNS = 10_000  # the keys of an XES log
OCCURRENCES = 100_000  # of the repeating events of a calendar
ENDLESS_DAYS = 366  # for which an event that repeats for ever is read
NETWORK_VARIABLES = 10_000
PAIRS_IN_A_REPLY = 2_000_000
TRIANGULATION_EDGES = 20_000_000
TRIANGULATION_WIDTH = 1_000
MATCHES = 2_000_000
