// The constraint graph: lettering that follows the zoom, and the steps of a conflict.
"use strict";

function makeView() {
  const READABLE = 100, LARGEST = 140; // pixels an inch
  const { x_range: across, y_range: down } = plot;
  const scale = () => plot.inner_width / (across.end - across.start);
  const { heading, remark, steps } = data.conflict;

  function centreOn(x, y, pixels) {
    const [width, height] = [plot.inner_width / pixels, plot.inner_height / pixels];
    across.setv({ start: x - width / 2, end: x + width / 2 });
    down.setv({ start: y - height / 2, end: y + height / 2 });
  }

  function frame([left, right, top, bottom], most) {
    const fitting = Math.min(plot.inner_width / (right - left), plot.inner_height / (top - bottom));
    centreOn((left + right) / 2, (top + bottom) / 2, Math.min(fitting, most));
  }

  function reveal([left, right, top, bottom]) {
    const isIn = across.start <= left && right <= across.end && down.start <= bottom && top <= down.end;
    if (!isIn || scale() < READABLE / 2) frame([left - 1, right + 1, top + 1, bottom - 1], READABLE);
  }

  function stepTo(number) {
    select(-1);
    const boxes = steps[number];
    highlight("related", boxes);
    trace(data.lines[number]);
    const sides = [Math.min, Math.max, Math.max, Math.min];
    if (boxes.length) reveal(sides.map((outer, at) => outer(...boxes.map((box) => box[at]))));
    showConflict(number);
  }

  function showConflict(current) {
    const turn = (text, way) => {
      const next = current < 0 && way < 0 ? steps.length - 1 : (current + way + steps.length) % steps.length;
      const made = button(text, () => {
        stepTo(next);
        document.getElementById(made.id).focus();
      }, "");
      return Object.assign(made, { id: text.toLowerCase() });
    };
    const first = Math.max(0, current - (current % LISTED));
    const entries = steps.slice(first, first + LISTED).map((_, at) => {
      const [sentence, source] = factNodes(first + at);
      const entry = element("li", button(sentence, () => stepTo(first + at)), source);
      if (first + at === current) entry.setAttribute("aria-current", "step");
      return entry;
    });
    show(
      "conflict",
      element("h2", heading),
      turn("Previous", -1),
      turn("Next", 1),
      current < 0 ? "" : `${current + 1} of ${steps.length}`,
      Object.assign(element("ol", ...entries), { start: first + 1 }),
      element("p", remark),
    );
  }

  const showAll = () => frame([0, data.size[0], data.size[1], 0], LARGEST);
  let size = "";
  onViewChange(() => {
    // A new size would stretch the boxes, so the graph is framed again.
    if (size !== (size = `${plot.inner_width} ${plot.inner_height}`)) showAll();
    for (const { glyph, tags } of plot.renderers) {
      if (tags.length) glyph.text_font_size = { value: `${(tags[0] * scale()) / 72}px` };
    }
  });
  show("key", data.remarks.join(" "));
  if (steps.length) showConflict(-1);
  return {
    hint: "Select a box to see its facts. Drag to pan, and scroll to zoom.",
    reach: 2,
    margin: 0,
    explain(index) {
      trace(data.items[index].facts.flatMap((fact) => data.lines[fact]));
      return [];
    },
    reveal,
    showAll,
  };
}
