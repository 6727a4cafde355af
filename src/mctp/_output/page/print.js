// A sheet of paper for each route that is switched on: a sketch, then its stops with their directions.

const SHEET_HEIGHT_PX = 250 * 96 / 25.4;  // fits both A4 and Letter
const TYPE_SIZES_PT = [10, 9, 8, 7.5, 7, 6.5, 6];
const SKETCH_WIDTH = 186, SKETCH_HEIGHT = 70;  // mm
const MOST_NUMBERED_STOPS = 150;

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function sketch(route) {
  const flat = at => map.project(at, 0);
  const box = L.bounds([...route.line, ...route.stops.map(stop => places.at[stop.row])].map(flat));
  const size = box.getSize(), middle = box.getCenter();
  const scale = 0.88 / (Math.max(size.x / SKETCH_WIDTH, size.y / SKETCH_HEIGHT) || 1);
  const onPaper = at => flat(at).subtract(middle).multiplyBy(scale).add([SKETCH_WIDTH / 2, SKETCH_HEIGHT / 2]);
  const paper = L.bounds([0, 0], [SKETCH_WIDTH, SKETCH_HEIGHT]);
  const trace = line => "M" + line.map(({x, y}) => `${x.toFixed(2)},${y.toFixed(2)}`).join(" ");
  const path = (lines, stroke, width) => shape("path", {
    d: lines.map(line => line.map(onPaper)).filter(line => paper.intersects(L.bounds(line))).map(trace).join(""),
    fill: "none", stroke, "stroke-width": width, "stroke-linejoin": "round",
  });
  const badge = (row, text) => {
    const {x, y} = onPaper(places.at[row]);
    const disc = shape("circle", {cx: x, cy: y, r: 1.8, fill: "#fff", stroke: "#222", "stroke-width": 0.2});
    return shape("g", {}, disc, shape("text", {x, y: y + 0.8, "font-size": 2.3, "text-anchor": "middle"}, text));
  };
  const numbered = route.stops.length <= MOST_NUMBERED_STOPS ? route.stops : [];
  const credit = {x: SKETCH_WIDTH - 1, y: SKETCH_HEIGHT - 1, "font-size": 2.2, "text-anchor": "end"};
  return shape(
    "svg", {viewBox: `0 0 ${SKETCH_WIDTH} ${SKETCH_HEIGHT}`},
    path(plan.streets, "#ccc", 0.2), path([route.line, ...route.driveways], route.colour, 0.6),
    ...numbered.map((stop, at) => badge(stop.row, at + 1)), badge(route.start.row, "★"),
    shape("text", credit, plan.streets.length ? "© OpenStreetMap contributors" : ""),
  );
}

const shortened = step => step.replace(/^Turn (left|right) onto/, (_, side) => side === "left" ? "Left:" : "Right:");

function sheetRow(stop, number) {
  const [time, ...more] = (stop.time ?? "").split(", ");
  const notes = [stop.leg, ...more, stop.change, number === "★" ? "" : watchNote(stop), ...stop.passes ?? []].filter(Boolean).join("; ");
  const way = element("div", {className: "note"}, (stop.steps ?? []).map(shortened).join(" › "));
  const place = element("td", {}, element("strong", {}, nameOf(stop.row)), ` (${notes})`, way);
  return element("tr", {}, element("td", {}, number), element("td", {}, time), place);
}

function addSheet(route) {
  const table = element("table");
  route.stops.forEach((stop, at) => table.append(sheetRow(stop, at + 1)));
  if (route.home) table.append(sheetRow(route.home, "★"));
  const heading = element("h1", {}, [document.title, day.name, route.name].filter(Boolean).join(", "));
  const sheet = element("section", {}, heading, element("div", {}, route.summary), sketch(route), table);
  byId("sheets").append(sheet);
  const fits = size => {
    sheet.style.fontSize = `${size}pt`;
    return sheet.offsetHeight <= SHEET_HEIGHT_PX;
  };
  if (TYPE_SIZES_PT.some(fits)) return;
  sheet.className = "bare";
  if (TYPE_SIZES_PT.some(fits)) return;
  // A route too long for one sheet may as well be easy to read.
  sheet.className = "";
  fits(8);
}

addEventListener("beforeprint", () => {
  const shown = day.routes.filter(route => route.box.checked);
  byId("sheets").replaceChildren();
  (shown.length ? shown : day.routes).forEach(addSheet);
});
addEventListener("afterprint", () => byId("sheets").replaceChildren());
