// The timeline: names and arrows for the rows in view, and the chain behind a bar.
"use strict";

function makeView() {
  const ROW = data.outline ? 13 : 11; // the pixels that a row needs for its name
  const MOST_ARROWS = 1500;
  const { x_range: across, y_range: down } = plot;
  const whole = [across, down].map(({ start, end }) => ({ start, end }));
  const rowsInView = () => down.start - down.end;
  window.rowTitle = (row) => data.rows[row];

  function nameRows() {
    const every = Math.max(1, Math.ceil((rowsInView() * ROW) / plot.inner_height));
    const ticks = [];
    const last = Math.min(down.start, data.rows.length - 1);
    for (let row = Math.max(0, Math.ceil(down.end / every) * every); row <= last; row += every) {
      ticks.push(row);
    }
    model("rows").ticks = ticks;
    if (data.outline) listRows(every > 1 ? withSummaries(ticks, every, last) : ticks);
    const lanes = data.lanes
      .filter(([, first, last]) => ((last - first + 1) * plot.inner_height) / rowsInView() >= ROW)
      .filter(([, , last]) => last >= down.end)
      .map(([title, first]) => [across.end, Math.max(first - 0.5, down.end), `${title} `]);
    model("lanes").data = columns(["x", "y", "text"], lanes);
  }

  // Where not every row can have a name, the summaries say most.
  function withSummaries(ticks, every, last) {
    const rows = [];
    for (let row = Math.max(0, Math.ceil(down.end)); row <= last; row++) {
      if (data.outline[row][1] && !(row - rows.at(-1) < every)) rows.push(row);
    }
    return rows.length ? rows : ticks;
  }

  // The columns beside an outline: names, indented, and people.
  function listRows(rows) {
    const { frame } = Bokeh.index.get_one(plot);
    const cell = (row, text) => {
      const made = Object.assign(element("div", text), { title: text });
      made.style.top = `${frame.y_scale.compute(row)}px`;
      return made;
    };
    const name = (row) => {
      const [depth, isSummary, , item] = data.outline[row];
      const made = cell(row, data.rows[row]);
      Object.assign(made.style, { paddingLeft: `${depth}em`, fontWeight: isSummary ? "bold" : "" });
      return Object.assign(made, { onclick: () => select(item) });
    };
    show("names", ...rows.map(name));
    show("people", ...rows.map((row) => cell(row, data.outline[row][2])));
  }

  function sizeColumns() {
    const widths = {
      names: (row) => data.outline[row][0] + 0.62 * data.rows[row].length,
      people: (row) => 0.58 * data.outline[row][2].length,
    };
    for (const [id, width] of Object.entries(widths)) {
      const widest = data.outline.reduce((most, _, row) => Math.max(most, width(row)), 0);
      document.getElementById(id).style.width = `${widest && widest + 1}em`;
    }
  }

  // Mondays, while neither days nor months suit the view.
  const [timeAxis] = plot.below, usualTicker = timeAxis.ticker;
  const weekTicker = new (model("rows").constructor)({ ticks: [] });
  function markWeeks() {
    const WEEK = 7 * 86_400_000, MONDAY = (4 * WEEK) / 7; // 1970 began on a Thursday
    const weeks = (across.end - across.start) / WEEK;
    const isWeekly = weeks >= 2 && weeks <= 57;
    const every = Math.max(1, Math.ceil((weeks * 60) / plot.inner_width)) * WEEK;
    const ticks = [];
    let tick = Math.ceil((across.start - MONDAY) / every) * every + MONDAY;
    for (; isWeekly && tick <= across.end; tick += every) ticks.push(tick);
    weekTicker.ticks = ticks;
    timeAxis.ticker = isWeekly ? weekTicker : usualTicker;
  }

  function nameBars() {
    const pixel = (across.end - across.start) / plot.inner_width;
    const names = [];
    for (const { title, boxes } of rowsInView() * ROW <= plot.inner_height ? data.items : []) {
      for (const [start, end, top, bottom] of boxes) {
        const [left, right] = [Math.max(start, across.start), Math.min(end, across.end)];
        const fitting = Math.floor((right - left) / pixel / 5.5);
        if (fitting < Math.min(title.length, 6)) continue;
        const text = title.length <= fitting ? title : `${title.slice(0, fitting - 1)}…`;
        names.push([(left + right) / 2, (top + bottom) / 2, text]);
      }
    }
    model("names").data = columns(["x", "y", "text"], names);
  }

  const course = ([, , tail, head, from, to]) => [[tail, head, head], [from, from, to]];

  function drawLinks() {
    const isInView = (row) => down.end <= row && row <= down.start;
    let links = data.links.filter(([, , , , from, to, isCritical]) => {
      if (data.isPacked) return true;
      return isCritical ? isInView(from) || isInView(to) : isInView(from) && isInView(to);
    });
    if (links.length > MOST_ARROWS) links = [];
    links.sort((a, b) => a[6] - b[6]); // the critical ones on top
    const colour = (link) => (link[6] ? data.colours.critical : data.colours.plain);
    const lines = links.map((link) => [...course(link), colour(link), link[7] ? "dashed" : "solid"]);
    model("links").data = columns(["xs", "ys", "colour", "dash"], lines);
    const back = (3 * rowsInView()) / plot.inner_height;
    const heads = links.map((link) => {
      const [, , , x, from, to] = link;
      return [x, to - back * Math.sign(to - from), to > from ? Math.PI : 0, colour(link)];
    });
    model("heads").data = columns(["x", "y", "angle", "colour"], heads);
  }

  function stepNodes(point) {
    const [time, , earlier, fact] = data.chains[point];
    const item = point >> 1, isPoint = !data.chains[point | 1];
    const verb = isPoint ? "is" : point & 1 ? "ends" : "starts";
    const plain = earlier === null ? "the plan starts then" : "an interval ends after it starts";
    return [
      button(data.items[item].title, () => goTo(item)),
      ` ${verb} no earlier than ${time}:`,
      element("div", ...(fact === null ? [plain] : factNodes(fact))),
    ];
  }

  function explain(index) {
    trace(data.links.filter((link) => link[0] === index || link[1] === index).map(course));
    if (!data.chains) return [element("p", "The facts give only an order, and no times.")];
    const heading = element("h3", "What fixes its earliest time");
    const floats = data.chains[2 * index][1];
    const notes = floats ? ["No fact bounds it from below."] : [];
    if (floats && !data.isPlan) return [heading, element("p", ...notes)];
    if (floats) notes.push("These times count from the plan's start.");
    if (data.hasChoices) {
      notes.push("The facts leave choices. This is the chain in the solution shown.");
    }
    const chain = [];
    for (let point = 2 * index; point !== null; point = data.chains[point][2]) chain.push(point);
    const others = new Set(chain.map((point) => point >> 1));
    highlight("related", [...others].flatMap((item) => data.items[item].boxes));
    const steps = Object.assign(list("ol", chain, stepNodes), { id: "chain" });
    return [heading, element("p", notes.join(" ")), steps];
  }

  // Moves and zooms no more than it takes for a bar to be seen with its name.
  function reveal([left, right, top, bottom]) {
    const row = (top + bottom) / 2;
    const isThin = rowsInView() * ROW > plot.inner_height;
    if (isThin || row < down.end || row > down.start) {
      const count = isThin ? plot.inner_height / ROW / 2 : rowsInView();
      const first = Math.max(-0.5, row - count / 2);
      down.setv({ start: first + count, end: first });
    }
    let width = across.end - across.start;
    const wanted = right > left ? Math.min(width, 12 * (right - left)) : width;
    const isNarrow = wanted < width / (isThin ? 1 : 10);
    if (isNarrow || right < across.start || left > across.end) {
      width = isNarrow ? wanted : width;
      const start = (left + right - width) / 2;
      across.setv({ start, end: start + width });
    }
  }

  function swatch(colour, shape) {
    const sign = { "[": "[", "]": "]", ">": "▸", x: "✖" }[shape];
    const made = Object.assign(element("i", sign ?? ""), { className: sign ? "sign" : shape });
    made.style.color = colour;
    return made;
  }

  show("headline", data.headline);
  show(
    "key",
    ...data.key.map(([text, colour, shape]) => element("span", swatch(colour, shape), text)),
    ...data.remarks.map((text) => element("span", text)),
  );
  if (data.outline) sizeColumns();
  if (data.scrolls) down.start = Math.min(down.start, plot.inner_height / 18);
  onViewChange(() => {
    nameRows();
    if (data.hasWeeks) markWeeks();
    if (data.isPacked) nameBars();
    drawLinks();
  });
  return {
    hint:
      "Select a bar to see its times and its facts. Drag to pan, and scroll to " +
      (data.scrolls ? "move down; the toolbar has the zooms." : "zoom; scrolling on an axis zooms that alone."),
    reach: data.isPacked ? 8 : Infinity,
    margin: data.isPacked ? 0.12 : 0.22,
    explain,
    reveal,
    showAll: () => [across, down].forEach((range, at) => range.setv(whole[at])),
  };
}
