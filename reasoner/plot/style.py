"""The colours that pictures and pages share."""

INK, GREY, FAINT, STRIPE = "#1f2933", "#66717e", "#d5dae0", "#f4f6f8"
BLUE, PALE_BLUE, AMBER, RED, PALE_RED = "#2563a8", "#cfe0f3", "#c2700a", "#c62828", "#fde3e1"
PALE_GREEN, SLATE = "#d6ebdc", "#b4bcc6"
TEAL = "#8cc7c0"  # of loads
MAGENTA = "#b0208c"  # of suspended facts
