"""The colours that pictures and pages share."""

INK, GREY, FAINT, STRIPE = "#1f2933", "#66717e", "#d5dae0", "#f4f6f8"
BLUE, PALE_BLUE, AMBER, RED, PALE_RED = "#2563a8", "#b7d1ee", "#c2700a", "#c62828", "#fde3e1"
PALE_GREEN, SLATE = "#b3d9bf", "#b4bcc6"
SHADE, GREEN = "#e6e9ed", "#1b7f4b"  # of non-working time, and of a plan's finish
# For the values of a property. None is red, which marks the critical path.
PALETTE = (
    *("#2563a8", "#e08a1e", "#2e8b57", "#8456b8", "#1a9cb0"),
    *("#8c5a3c", "#d768a8", "#8f9a1c", "#23395b", "#6f9fe0"),
)
TEAL = "#8cc7c0"  # of loads
MAGENTA = "#b0208c"  # of suspended facts
