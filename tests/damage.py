"""Text with a few random cuts and insertions, which no reader may crash on."""

from hypothesis import strategies as st

SPLINTERS = [
    *'"\\#()[]{}|,;:.?=<-/&\n\r\t\0 ²٣\ud800',
    "9" * 5000,
    "1e999999999",
    "inf",
    "1/0",
    "5h",
]


@st.composite
def damaged(draw, text):
    for _ in range(draw(st.integers(1, 3))):
        cut = draw(st.integers(0, len(text)))
        splinter = draw(st.sampled_from(SPLINTERS) | st.text(max_size=2))
        text = text[:cut] + splinter + text[cut + draw(st.integers(0, 6)) :]
    return text
