"""The headings that tables are known to have."""
# ruff: noqa: RUF001

from __future__ import annotations

import re

# Each meaning with its headings, in lower case and without blanks or signs.
OF_FACTS = {
    "op": "op",
    "a": "a p i from subject",
    "b": "b q to object",
    "relation": "relation rel",
    "min": "min minimum",
    "max": "max maximum",
    **{word: word for word in ("allowed", "earliest", "latest", "duration", "step")},
    **{word: word for word in ("name", "weight", "source")},
}
# Headings that mean a column of facts only where no heading above does.
ALSO_OF_FACTS = {
    "a": "source head first left event1 eventa x",
    "b": "target tail second right event2 eventb y",
    "relation": "predicate reltype relationtype relationship",
}
_POINTS_IN_TIME = "{0} {0}time {0}date {0}day {0}datetime {0}timestamp {0}at {0}on"
OF_PLANS = {  # where several headings mean `name`, the first in this list wins
    "name": "name taskname task activityname activity eventname event conceptname title summary "
    "subject jobname job operation item phase milestone action label description what a",
    "id": "id taskid activityid eventid no nr number # key code uid",
    "start": " ".join(map(_POINTS_IN_TIME.format, ("start", "starts", "started", "begin", "from")))
    + " begins beginning actualstart timestart datestart dtstart onset since",
    "end": " ".join(
        map(_POINTS_IN_TIME.format, ("end", "ends", "ended", "finish", "stop", "to"))
    ).replace(" today", "")
    + " finishes finished finishedat completedat completetimestamp actualfinish actualend timeend"
    " dateend dtend until",
    "time": "time date day timestamp timetimestamp datetime at when eventtime eventdate",
    "duration": "duration dur length elapsed elapsedtime processingtime",
    "predecessors": "predecessors predecessor immediatepredecessors immediatepredecessor preds "
    "pred dependson depends dependencies dependency prerequisites prerequisite blockedby after",
    "successors": "",  # its headings are below, as the cells must bear them out
    "earliest": "earliest earlieststart release releasedate releasetime notbefore",
    "latest": "latest latestfinish latestend",
    "deadline": "deadline due duedate dueby dueon",
    "resource": "resource resources resourcename resourcenames machine",
    "outline": "outline",
}
# Headings that mean a column of a plan only where no heading above does; the first wins.
ALSO_OF_PLANS = {
    "name": "tasks activities tasktitle taskdescription activitydescription primarycolumn "
    "workitem workpackage stage shift feature itemname cardname cardtitle eventtitle "
    "milestonedescription descriptiondujalon "
    "betreff titel objet titre asunto título assunto actividad atividade aktivität "
    "vorgangsname aufgabe nom tâche nombre tarea nome tarefa 이름 タスク名 任务名称 "
    "tasknames tasklist taskdetails subtask subtasks actionitem actionitems milestonename "
    "milestones deliverable deliverables vorgang arbeitspaket tätigkeit nomdelatâche tâches "
    "activité nombredetarea nombredelatarea tareas actividades nomedatarefa tarefas atividades "
    "attività nomeattività taak taaknaam zadanie nazwazadania görev görevadı kegiatan aktivitas "
    "tugas côngviệc têncôngviệc название названиезадачи задача 任务 任務 任務名稱 名称 タスク "
    "作業名 작업 작업이름 작업명",
    "id": "№ n° nº codes ids taskno tasknumber taskcode activitycode issuekey rowid row wbs "
    "wbscode wbsid wbsnumber wbs# outlinenumber",
    "start": "planstart startmonth "
    "plannedstart plannedstartdate planstartdate scheduledstart clockin timein checkin punchin "
    "eststart eststartdate estimatedstart estimatedstartdate targetstart targetstartdate "
    "anfang beginn startdatum début datededébut inicio comienzo fechadeinicio início "
    "시작일 開始 開始日 开始时间 datedébut fechainicio datadeinício datainício inizio datainizio "
    "begindatum rozpoczęcie başlangıç başlangıçtarihi mulai tanggalmulai bắtđầu ngàybắtđầu "
    "начало датаначала 开始 开始日期 開始日期 開始時間 시작 시작날짜",
    "end": "planend endmonth finishmonth planenddate planfinish "
    "plannedfinish plannedfinishdate plannedend plannedenddate scheduledfinish "
    "estend estenddate estfinish estimatedend estimatedenddate estimatedfinish targetend "
    "targetenddate targetfinish "
    "scheduledend clockout timeout checkout punchout ende enddatum fin datedefin "
    "fechadefin término 종료일 終了 終了日 完成时间 datefin fechafin datadetérmino datatérmino "
    "datafim fim datafine einddatum zakończenie bitiş bitiştarihi selesai tanggalselesai kếtthúc "
    "ngàykếtthúc окончание датаокончания 结束 结束时间 结束日期 完成日期 "
    "結束日期 結束時間 종료 완료날짜",
    "duration": "durations taskduration activityduration originalduration dauer durée duración "
    "duração 기간 期間 工期 durata duur czastrwania süre durasi длительность",
    "deadline": "targetdate targetcompletion targetcompletiondate deadlinedate datedue échéance "
    "datelimite fälligkeit fälligam fechalímite fechadeentrega prazo scadenza срок 截止日期 期限",
    "predecessors": "predecessorids predecessorid predecessortasks predecessoractivities "
    "precedingactivities precedingactivity precededby dependenton dependencyids vorgänger "
    "prédécesseurs predecesoras predecessoras 선행작업 依存 前置任务 inwardissuelink(blocks) "
    "prédécesseur antécédents dépendance dépendances predecesora dependencia dependencias "
    "predecessora predecessori abhängigkeit abhängigkeiten poprzedniki предшественники 先行タスク",
    "successors": "successors successor successorids immediatesuccessors blocking blocks "
    "outwardissuelink(blocks)",
}
# What may show which tasks of a list are under which; the cells must bear it out.
OF_OUTLINES = {
    "level": "outlinelevel wbslevel indentlevel indent level gliederungsebene niveauhierarchique "
    "niveldeesquema niveldaestruturadetopicos",
    "wbs": "outlinenumber wbs wbscode wbsid wbsnumber wbs# psp pspcode edt",
    "parent": "parent parentid parenttask parenttaskid parentkey parentname parentitem summarytask",
}
# The day of a row whose start and end are times of day.
OF_DAYS = ("datum", "fecha", "tanggal", "tarih", "дата", "日期", "日付", "shiftdate", "workdate")
# Headings of names that may as well be those of groups of rows.
OF_GROUPS = {"phase", "stage", "milestone", "label"}
# Columns that may count how much of a resource each task takes.
OF_HEAD_COUNTS = re.compile(
    r"(?:no|num|number|#)?(?:of)?(?:workers|crew|crewsize|people|staff|headcount|manpower|labou?r)"
    r"(?:needed|required|count)?|resources?(?:needed|required|count|demand|units)"
)
# The headings of Jira's export in other languages, each under an English one of that meaning.
OF_JIRA = {
    "tasktitle": "resumen résumé zusammenfassung resumo riepilogo",
    "issuekey": "clavedeincidencia clavedelaincidencia clédeticket cléduticket vorgangsschlüssel "
    "chavedaitem chavedoitem chavedapendência workitemkey ключзадачи ключпроблемы",
    "created": "creada creado création erstellt criado creati создано",
    "resolved": "resuelta resuelto résolue erledigt resolvido risolti",
    "targetdate": "fechadevencimiento dated'échéance fälligkeitsdatum datadevencimento datalimite",
    "customfield": "campopersonalizado champspersonnalisés benutzerdefiniertefelder",
    "inwardissuelink(blocks)": "enlacealaincidenciainterna(blocks) lienduticketentrant(blocks) "
    "enlacedeincidenciaentrante(blocks) linkdeitemdeentrada(blocks) inwardworkitemlink(blocks)",
    "outwardissuelink(blocks)": "enlacedeincidenciasaliente(blocks) lienduticketsortant(blocks) "
    "enlacealaincidenciaexterna(blocks) linkdeitemdesaída(blocks) outwardworkitemlink(blocks)",
}
# Jira's links, each of which has a column of its own under the same heading.
ISSUE_LINKS = {"inwardissuelink(blocks)": "predecessors", "outwardissuelink(blocks)": "successors"}
# Words for the two ends of one thing, in headings that are otherwise alike; the likelier first.
OPENING_AND_CLOSING = (
    (
        "start starts started starting begin begins beginning from first",
        "end ends ended ending finish finished stop stopped to until till complete completed "
        "completion last due",
    ),
    ("in checkin clockin login logon signin", "out checkout clockout logout logoff signout"),
    ("pickup", "dropoff drop return"),
    ("departure depart dep", "arrival arrive arr return"),
    ("arrival arrive arr", "departure depart dep"),
    ("admission admit admitted adm", "discharge discharged disch"),
    ("entry enter entered", "exit exited leave left"),
    ("rental rent borrow borrowed issue loan", "return returned"),
    ("beginn beginnt anfang start von", "ende endet bis"),
    ("début debut", "fin"),
    (
        "inicio início inizio comienzo entrada",
        "fin fim final fine término termino salida saída saida",
    ),
    ("open opened created creation", "close closed resolved resolution completed done"),
)
WORDS_OF_ANY_TIME = (
    *("date", "timestamp", "time", "day", "at", "on", "dt", "ts", "utc"),
    *("am", "um", "datum", "zeit", "de", "heure", "fecha", "hora", "data"),
)
# Dates that are about a person or about the record, and time no event.
OF_NO_EVENT = re.compile("birth|dob$|death|updated|modified|viewed|reminder")
# Durations, where nothing else gives a task an end. The group is the unit.
OF_ESTIMATES = re.compile(
    r"(?:expected|estimated?|est|planned|normal|(?:most)?likely)(?=.)(?:duration|time)?"
    r"\(?(minutes|hours|days|weeks)?\)?"
)
OF_COUNTS_OF_DAYS = re.compile(
    r"(?:total|expected|estimated|est|planned)?(?:no|num|number|#|nombre|nb|anzahl)?(?:of|de)?"
    r"(?:days|nights|jours|d[ií]as|tage)(?:tocomplete|tofinish|required|needed|planned)?"
)
# Durations too, in a list with links and nothing else to give a task a length.
OF_VAGUE_LENGTHS = re.compile(
    r"(?:task|activity|work|working|total|required)?"
    r"(?:period|time|timerequired|timeneeded|effort|estimate|(minutes|hours|days|weeks))"
    r"(?:required|needed)?|[dt]"
)
# The time that an entry of a time sheet or a stay took. One group or the other is the unit.
OF_TIME_TAKEN = re.compile(
    r"(?:time(?:spent|taken|worked|logged)|(?:total|logged|tracked)time)"
    r"(?:\(?(?:in)?(h|hrs|hours|mins?|minutes|s|seconds)\)?)?"
    r"|(?:total|worked|logged|billable|no|num|number)?(?:of)?(hours|hrs|minutes|mins|nights)"
    r"(?:worked|spent|logged)?"
)
# Starts and ends that number the weeks, days or months of a plan.
OF_ORDINALS = re.compile(r"(?:start|begin|from|end|finish|to)\(?(?:week|wk|day|month)\)?")
# The parts of a date that has a column for each.
PARTS_OF_DATES = {
    "year": "year yr yyyy jahr annee ano anno 年",
    "month": "month mon mo mm monat mois mes mese 月",
    "day": "dayofmonth day dy dd tag jour dia giorno 日",
    "hour": "hour hr hh stunde heure hora 时 時",
    "minute": "minute min minuto 分",
    "second": "second sec ss 秒",
}
# What templates say to those who fill them in.
HINTS = re.compile(
    r"\W*(?:(?:insert|add|to add) (?:new |more )?(?:rows?|tasks?|data)"
    r".{0,30}\b(?:above|here|insert)"
    r"|this (?:is an empty row|row marks the end)|do not delete this row)",
    re.IGNORECASE,
)
OF_WHOLE_DAYS = {"alldayevent", "allday"}
YES = {"true", "yes", "y", "1", "x"}
# The last words of headings that may hold names.
NAME_WORDS = ("name", "title", "task", "activity", "description")
# Headings of successors under which a number may as well be a count.
OF_COUNTS_TOO = {"blocking", "blocks"}
# Ends that record what happened, and so may be later than was due.
OF_ACTUAL_ENDS = {"completedat", "finishedat", "actualfinish", "actualend"}
# Such ends too, but only if they hold dates, and not `yes` or `no`.
ENDS_IF_DATED = ("resolved", "resolvedat", "resolutiondate", "completed", "completedon")
# Deadlines, but only if they hold dates, and not amounts.
DUE_IF_DATED = ("target", "neededby", "needby", "requiredby", "completeby", "promiseddate")
# What times the rows of a table that has no other time.
LAST_TIMES = ("created", "createdat", "createdon", "createddate", "datecreated")
# The last words of headings that may hold ids.
ID_WORDS = ("id", "nr", "no", "number", "key", "uuid")
# What names the rows of a time sheet that has neither names nor ids.
LAST_NAMES = (
    *("notes", "project", "projectname"),
    *("employeename", "staffname", "displayname", "displayas", "fullname", "desc", "descr"),
)
# Headings that mark the export of Jira, which writes a due day as its first midnight.
OF_DAYS_AS_MIDNIGHTS = {"issuekey"}
# The columns by which the rows of a process log are paired.
OF_LIFECYCLES = {
    "transition": "lifecycletransition lifecycle transition",
    "case": "caseconceptname caseid case traceid trace",
    "instance": "conceptinstance activityinstance",
    "resource": "orgresource resource",
}
# Words that make a heading look like a column of each sort.
TELLING_WORDS = {
    "successors": "successor successors blocking blocks",
    "predecessors": "predecessor predecessors depends dependency "
    "dependencies dependent blocked blocker blockers prerequisite prerequisites",
    "resource": "resource resources room machine assignee assigned owner employee worker "
    "operator vehicle staff",
    "duration": "days nights minutes mins hrs spent",
    "start": "start started begin end ended finish finished date time timestamp due deadline "
    "duration hours optimistic pessimistic",
}
