"""The words of dates, durations and links in other languages, in lower case with no accents."""
# ruff: noqa: RUF001

from __future__ import annotations

# English is first. A month may be cut short to any three letters or more that no other has.
MONTHS = {
    "Jan": "january januar janner janvier enero janeiro "
    "gennaio januari stycznia января январь ocak",
    "Feb": "february februar fevrier febrero fevereiro "
    "febbraio februari lutego февраля февраль subat",
    "Mar": "march marz mrz mars marzo marco maart mrt maret marca марта mart",
    "Apr": "april avril abril aprile kwietnia апреля апрель nisan",
    "May": "may mai mayo maio maggio mei maja мая май mayıs",
    "Jun": "june juni juin junio junho giugno czerwca июня июнь haziran",
    "Jul": "july juli juillet julio julho luglio lipca июля июль temmuz",
    "Aug": "august aout agosto augustus augusti agustus sierpnia августа",
    "Sep": "september septembre septiembre setembro settembre wrzesnia сентября сентябрь eylul",
    "Oct": "october oktober octobre octubre outubro ottobre pazdziernika октября октябрь ekim",
    "Nov": "november novembre noviembre novembro listopada ноября ноябрь kasım",
    "Dec": "december dezember decembre diciembre dezembro "
    "dicembre desember grudnia декабря декабрь aralık",
}
WEEKDAYS = {
    "Mon": "montag mo lundi lunes lunedi lun segunda seg maandag senin pon пн pzt",
    "Tue": "dienstag di mardi martes martedi mar terca ter dinsdag selasa wto вт sal",
    "Wed": "mittwoch mi mercredi mercoledi mer miercoles mie quarta qua woensdag wo rabu sro ср",
    "Thu": "donnerstag do jeudi jeu jueves jue giovedi gio quinta qui donderdag kamis czw чт",
    "Fri": "freitag fr vendredi venerdi ven viernes vie sexta sex vrijdag vr jumat pia пт cum",
    "Sat": "samstag sa samedi sam sabado sabato sab zaterdag za sabtu sob сб cmt",
    "Sun": "sonntag so dimanche dim domingo domenica dom zondag zo minggu nie вс",
}
HALVES_OF_DAYS = {"AM": "sa 上午 午前 오전 πμ ص", "PM": "ch 下午 午後 오후 μμ م"}
UNITS = {
    "weeks": "woche wochen semaine semaines semana semanas sem settimana settimane weken minggu "
    "tuan hafta нед недель недели неделя 周 週 週間 주",
    "days": "tag tage tagen jour jours jr jrs j dia dias giorno giorni g dag dagen dagar dager dni "
    "dzien den dny hari ngay gun день дня дней дн дни днів "
    "天 日 日間 工作日 个工作日 個工作日 일 วัน "
    "dy dys wd workday workdays workingday workingdays businessday businessdays calendardays "
    "diasuteis diashabiles arbeitstage",
    "hours": "stunde stunden std heure heures hora horas ora ore uur godz jam gio saat час часа "
    "часов ч 小时 工时 時間 시간",
    "minutes": "minuten minuto minutos minuti menit phut dakika мин минут 分钟 分 분",
}
# The types of links, as MS Project has them in Spanish, German, French, Portuguese and so on.
LINK_TYPES = {
    "FS": "fc ea fd ti fi он",
    "SS": "cc aa dd ii нн",
    "FF": "ee tt оо",
    "SF": "cf ae df it if но",
}
# Time zones whose two names together leave no doubt, with their hours ahead of UTC.
SEASONAL_ZONES = (
    *({f"{zone}ST": -5 - west, f"{zone}DT": -4 - west} for west, zone in enumerate("ECMP")),
    {"CET": 1, "CEST": 2},
    {"EET": 2, "EEST": 3},
    {"GMT": 0, "BST": 1},
    {"AEST": 10, "AEDT": 11},
)
