"""Random calendars, each with a plain list of the minutes in which it works."""

from datetime import datetime, timedelta

from reasoner import WorkCalendar

FIRST = datetime(2026, 4, 1)
DAYS = 28
_HOURS = [[(8, 12), (13, 17)], [(9, 17)], [(6, 7), (9, 10), (20, 24)], [(22, 26), (27, 30)], []]


def random_calendar(random):
    """A calendar, and its working minutes counted from `FIRST`."""
    choices = random.choice([_HOURS, _HOURS, [[(0, 24)], [(9, 17)], []]])
    week = [random.choice(choices) for _ in range(7)]
    week[random.randrange(7)] = choices[0]
    days = [(FIRST + timedelta(days=n)).date() for n in range(-1, DAYS)]
    holidays = random.sample(days, random.randrange(5))
    special = {day: random.choice(choices) for day in random.sample(days, random.randrange(5))}
    minutes = []
    for n, day in enumerate(days, -1):
        for opens, closes in special.get(day, [] if day in holidays else week[day.weekday()]):
            minutes += range(max(0, 60 * (24 * n + opens)), 60 * (24 * n + closes))

    def text(hours):
        return ", ".join(f"{opens % 24}:00-{closes % 24}:00" for opens, closes in hours)

    calendar = WorkCalendar(
        hours=dict(enumerate(map(text, week))),
        holidays=holidays,
        exceptions={day: text(hours) for day, hours in special.items()},
    )
    return calendar, minutes
