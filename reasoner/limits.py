"""Sizes past which input is refused before memory is spent. docs/guarantees.md lists them."""

LINE_LENGTH = 1_000_000
NUMBER_DIGITS = 2_000  # above and below the line of a fraction
NUMBER_EXPONENT = 1_000
RANGES_IN_A_FACT = 10_000
RANGES_IN_A_RESULT = 200_000
NESTING = 32
DECLARED_VARIABLES = 5_000_000
NETWORK_VARIABLES = 10_000
TRIANGULATION_EDGES = 20_000_000
TRIANGULATION_WIDTH = 1_000
