// The map, and the layers that it is given.

const FEW_ROUTES = 14;

const map = L.map("map", {
  preferCanvas: true, zoomControl: false, zoomSnap: 0.25,
  ...(plan.geographic ? {maxZoom: 19} : {crs: L.CRS.Simple, minZoom: -4, maxZoom: 12}),
});
map.fitBounds(plan.frame);
L.control.zoom({zoomInTitle: say("Zoom in"), zoomOutTitle: say("Zoom out")}).addTo(map);

const link = (row, text = nameOf(row)) => element("button", {onclick: () => goTo(row)}, text);

function roleOf(row) {
  if (places.role[row] === "optional") return day.stopsAt.has(row) ? say("Stop to watch from") : "";
  const role = {base: say("Base"), required: say("Stop at a place"), watched: say("Watched site")}[places.role[row]];
  return nameOf(row) === places.id[row] ? role : `${role} (${places.id[row]})`;
}

function describe(row) {
  const lines = [[element("strong", {}, nameOf(row))], [roleOf(row)]], site = day.siteAt.get(row);
  for (const {route, number} of day.stopsAt.get(row) ?? []) {
    const [length, running] = [route.legs, route.running].map(texts => plan.phrases[texts[number]]);
    lines.push([say("{route}, stop {number} of {count}", {route: route.name, number, count: route.stops.length})]);
    lines.push([say("Leg {length}; {running} so far", {length, running})], ...notesAt(route, number).map(note => [note]));
    const next = route.rows[number + 1], onclick = () => showLeg(route, number + 1);
    if (next !== undefined) lines.push([`${say("Next")}: `, element("button", {onclick}, nameOf(next))]);
  }
  day.missed.forEach((missed, at) => missed === row && lines.push([[say("Missed"), day.missedNotes[at]].filter(Boolean).join(": ")]));
  if (site) lines.push([`${say("Watched from")} `, link(site.watcher)]);
  const starting = day.routes.find(route => route.rows[0] === row);
  lines.push([day.seen[row]], ...(starting ? notesAt(starting, 0) : []).map(note => [note]));
  return element("div", {}, ...lines.filter(([first]) => first).map(parts => element("p", {}, ...parts)));
}

const openPopup = row => L.popup().setLatLng(places.at[row]).setContent(describe(row)).openOn(map);

function goTo(row) {
  map.setView(places.at[row], Math.max(map.getZoom(), map.getBoundsZoom(plan.frame) + 1), {animate: false});
  openPopup(row);
}

const iconOf = html => L.divIcon({html, className: "", iconSize: [0, 0]});

function marker(row, text, route, zIndexOffset, kind = day.isMissed.has(row) ? "missed" : places.role[row]) {
  const mark = element("span", {className: `mark ${kind}`}, text);
  if (route) mark.style.cssText = `--colour: ${route.colour}; --ink: ${route.ink}`;
  return L.marker(places.at[row], {icon: iconOf(mark), title: nameOf(row), zIndexOffset, riseOnHover: true})
    .on("click keypress", () => openPopup(row));
}

function disc(row) {
  const {watcher, radius} = day.siteAt.get(row), interactive = false;
  const look = {color: "#b3a620", weight: 1, opacity: 0.6, fillColor: "#f0e442", fillOpacity: 0.18};
  const sight = L.polyline([places.at[row], places.at[watcher]], {color: "#777", weight: 1, interactive});
  const parts = radius ? [sight, L.circle(places.at[row], {radius, interactive, ...look})] : [sight];
  return L.featureGroup(parts).on("add", event => event.target.bringToBack());
}

const dot = row => L.circleMarker(places.at[row], {radius: 2.5, stroke: false, fillColor: "#888", fillOpacity: 0.8})
  .on("click", () => openPopup(row));

// A crowd puts only its places in view on the map, and none when they are too many to read or to draw.
function crowd(rows, most, make, wanted) {
  const drawn = new Map();
  return function refresh(anew) {
    const view = map.getBounds().pad(0.1);
    const inView = rows().filter(row => wanted(row) && view.contains(places.at[row]));
    const shown = new Set(inView.length <= most ? inView : []);
    for (const [row, layer] of drawn) if (anew || !shown.has(row)) { layer.remove(); drawn.delete(row); }
    for (const row of shown) if (!drawn.has(row)) drawn.set(row, make(row).addTo(map));
    return inView.length <= most;
  };
}

// Arrowheads lie a fixed number of pixels apart, so they are laid anew for each view.
const arrows = L.layerGroup().addTo(map);

function layArrows(route) {
  const SPACING = 170, view = map.getPixelBounds(), pixels = route.line.map(at => map.project(at));
  let ahead = SPACING / 2;
  for (let end = 1; end < pixels.length; end++) {
    const step = pixels[end].subtract(pixels[end - 1]), length = Math.hypot(step.x, step.y);
    for (; ahead < length; ahead += SPACING) {
      const spot = pixels[end - 1].add(step.multiplyBy(ahead / length));
      if (!view.contains(spot)) continue;
      const head = element("span", {className: "arrow"});
      head.style.cssText = `background: ${route.colour}; rotate: ${Math.atan2(step.y, step.x)}rad`;
      arrows.addLayer(L.marker(map.unproject(spot), {icon: iconOf(head), interactive: false, keyboard: false}));
    }
    ahead -= length;
  }
}

function routeLayer(route, index) {
  // Where routes share a street, a thinner one lies on a wider one.
  const count = day.routes.length, layered = plan.streets.length && count > 1 && count <= FEW_ROUTES;
  const weight = layered ? 5.5 - 3 * index / (count - 1) : day.stops.length > 2000 ? 1.5 : 3;
  const line = L.polyline(route.line, {color: route.colour, weight, dashArray: route.dashed ? "8 8" : null});
  const driveways = route.driveways.map(ends => L.polyline(ends, {color: route.colour, weight: 1.2}));
  const way = L.featureGroup([line, ...driveways]).bindPopup(`${route.name}: ${route.summary}`);
  return L.featureGroup([way, ...route.outposts.map(row => marker(row, "◆", route, 500, "outpost"))]);
}

function densityLayer({frame, rows, shades}) {
  const canvas = element("canvas", {width: rows[0].length, height: rows.length}), pen = canvas.getContext("2d");
  rows.forEach((row, y) => [...row].forEach((level, x) => {
    pen.fillStyle = shades[level - 1] ?? "transparent";
    pen.fillRect(x, y, 1, 1);
  }));
  map.createPane("density").style.zIndex = 250;
  return L.imageOverlay(canvas.toDataURL(), frame, {pane: "density", className: "density"});
}

function addStreets() {
  const source = '<a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a>';
  map.attributionControl.addAttribution(plan.credit.replace("OpenStreetMap", source));
  L.control.scale({imperial: plan.inMiles, metric: !plan.inMiles}).addTo(map);
  // They lie under the tiles, and show wherever those are off or do not load.
  map.createPane("streets").style.zIndex = 150;
  const streets = {pane: "streets", color: "#bbb", weight: 1.2, interactive: false};
  if (plan.streets.length) L.polyline(plan.streets, streets).addTo(map);
}

// OpenStreetMap's tile policy asks for a Referer, which a page opened from a file cannot send.
const mayAskForTiles = plan.geographic && /^https?:$/.test(location.protocol);
const tileLayer = () => L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", {maxZoom: 19, referrerPolicy: "origin"});
