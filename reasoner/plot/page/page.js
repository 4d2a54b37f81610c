// What every page does: searching, selecting and the panel. The script before this one defines
// `makeView`. Users' text reaches the page only as text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const LISTED = 50; // entries that a list shows at a time
const suspended = new Set(data.suspended.facts);
let plot, view;

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children.flatMap(withWholeDates));
  return made;
}

// A line would break at the hyphens of a date.
function withWholeDates(child) {
  if (typeof child !== "string") return [child];
  return child.split(/(\d{4}-\d\d-\d\d)/).map((part, at) => {
    return at % 2 ? Object.assign(document.createElement("time"), { textContent: part }) : part;
  });
}

function button(text, action, className = "link") {
  return Object.assign(element("button", text), { onclick: action, className });
}

function show(id, ...children) {
  document.getElementById(id).replaceChildren(...children);
}

function model(name) {
  return plot.document.get_model_by_name(name);
}

function columns(names, rows) {
  return Object.fromEntries(names.map((name, at) => [name, rows.map((row) => row[at])]));
}

function highlight(layer, boxes) {
  model(layer).data = columns(["left", "right", "top", "bottom"], boxes);
}

function trace(lines) {
  model("traced").data = columns(["xs", "ys"], lines);
}

// Calls `redraw` once a frame while the ranges or the size change.
function onViewChange(redraw) {
  let isDue = false;
  const soon = () => {
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      redraw();
    });
  };
  for (const range of [plot.x_range, plot.y_range]) range.change.connect(soon);
  for (const side of ["inner_width", "inner_height"]) plot.properties[side].change.connect(soon);
  redraw();
}

// A list that grows on request, so that a long one costs nothing until it is read.
function list(tag, entries, render) {
  const shown = element(tag);
  const more = button("", () => {
    const from = shown.children.length;
    shown.append(...entries.slice(from, from + LISTED).map((e) => element("li", ...render(e))));
    const left = entries.length - shown.children.length;
    more.textContent = `Show more (${left.toLocaleString("en")} left)`;
    more.hidden = !left;
  });
  more.click();
  return element("div", shown, more);
}

function factNodes(number) {
  const [sentence, source] = data.facts[number];
  const said = suspended.has(number) ? element("span", element("mark", "Suspended: "), sentence) : sentence;
  return [said, element("small", source)];
}

// Each leads to the first variable that it mentions, if one is drawn.
function showSuspended() {
  const entry = (number) => {
    const [sentence, source] = data.facts[number];
    const index = data.items.findIndex((item) => item.facts.includes(number));
    return [index < 0 ? sentence : button(sentence, () => goTo(index)), element("small", source)];
  };
  show("suspended", element("h3", data.suspended.heading), list("ul", data.suspended.facts, entry));
}

function select(index) {
  const item = data.items[index];
  highlight("selected", item?.boxes ?? []);
  highlight("related", []);
  trace([]);
  if (!item) return show("details", element("p", view.hint));
  const name = item.name === item.title ? [] : [["Name", item.name]];
  const properties = item.properties.filter(([key, text]) => key !== "label" || text !== item.title);
  const rows = [...name, ...(item.times ?? []), ...properties].map(([caption, text]) =>
    element("tr", element("th", caption), element("td", text)),
  );
  const facts = Object.assign(list("ul", item.facts, factNodes), { id: "facts" });
  show(
    "details",
    element("h2", item.title),
    element("table", ...rows),
    element("h3", item.facts.length ? "Facts" : "No fact mentions it."),
    facts,
    ...view.explain(index),
  );
}

function goTo(index) {
  select(index);
  const [box] = data.items[index].boxes; // a summary has none among lanes
  if (box) view.reveal(box);
}

// Those with the name or the property that is asked for come before those that contain the text.
function matches(query) {
  const asked = query.trim().toLowerCase();
  const pair = asked.replace(/\s*=\s*/, "=");
  const exact = [], partial = [];
  data.items.forEach((item, index) => {
    const names = [item.name, item.title].map((text) => text.toLowerCase());
    const pairs = item.properties.map((own) => own.map((text) => text.toLowerCase()));
    if (names.includes(asked) || pairs.some((own) => own.join("=") === pair)) exact.push(index);
    else if ([...names, ...pairs.map((own) => own[1])].some((text) => text.includes(asked))) {
      partial.push(index);
    }
  });
  return asked ? [...exact, ...partial] : [];
}

function search(query) {
  const found = matches(query);
  highlight("found", found.flatMap((index) => data.items[index].boxes));
  if (!query.trim()) return show("results");
  show(
    "results",
    element("p", `${found.length.toLocaleString("en")} found`),
    list("ul", found, (index) => [button(data.items[index].title, () => goTo(index))]),
  );
}

// The variable nearest to a place, within so many pixels across.
function itemAt(x, y, reach) {
  const pixel = (plot.x_range.end - plot.x_range.start) / plot.inner_width;
  let best = -1, least = reach * pixel;
  data.items.forEach((item, index) => {
    for (const [left, right, top, bottom] of item.boxes) {
      const distance = Math.max(left - x, x - right, 0);
      const isLevel = Math.abs(y - (top + bottom) / 2) <= Math.abs(top - bottom) / 2 + view.margin;
      if (isLevel && distance <= least) [best, least] = [index, distance];
    }
  });
  return best;
}

async function start() {
  const views = await Bokeh.embed.embed_item(data.plot, "plot");
  plot = views.roots[0].model;
  await views.roots[0].ready;
  view = makeView();
  window.tapped = (x, y) => select(itemAt(x, y, view.reach));
  window.hovered = (x, y) => {
    document.getElementById("plot").title = data.items[itemAt(x, y, 6)]?.title ?? "";
  };
  const input = document.getElementById("search");
  input.oninput = () => search(input.value);
  input.onkeydown = (event) => {
    const [first] = event.key === "Enter" ? matches(input.value) : [];
    if (first !== undefined) goTo(first);
  };
  document.getElementById("all").onclick = view.showAll;
  show("details", element("p", view.hint));
  if (suspended.size) showSuspended();
  document.body.dataset.ready = "true";
}

start();
