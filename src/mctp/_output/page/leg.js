// The way to one stop, drawn over the routes with the names of its streets.

const leg = L.layerGroup().addTo(map), streetNames = L.layerGroup().addTo(map);
let namedSpots = [];

function hideLeg() {
  leg.clearLayers();
  streetNames.clearLayers();
  namedSpots = [];
  document.querySelector(".current")?.classList.remove("current");
}

function pointAlong(points, share) {
  const lengths = points.slice(1).map((point, at) => map.distance(points[at], point));
  let left = share * lengths.reduce((sum, length) => sum + length, 0), at = 0;
  while (at < lengths.length - 1 && left > lengths[at]) left -= lengths[at++];
  return points[at].map((from, axis) => from + (points[at + 1][axis] - from) * (left / lengths[at] || 0));
}

// The longest stretches come first, and so win where names would overlap.
function spotsOfNames(entry, points) {
  const steps = [...entry.querySelectorAll("[data-m]")].map(step => ({name: step.querySelector("b")?.textContent, metres: +step.dataset.m}));
  const whole = steps.reduce((sum, step) => sum + step.metres, 0);
  let behind = 0;
  for (const step of steps) [step.share, behind] = [(behind + step.metres / 2) / whole, behind + step.metres];
  const named = points.length > 1 ? steps.filter(step => step.name).sort((a, b) => b.metres - a.metres) : [];
  return named.map(step => ({name: step.name, at: pointAlong(points, step.share)}));
}

function layStreetNames() {
  const taken = new Map();
  streetNames.clearLayers();
  for (const {name, at} of namedSpots) {
    const middle = map.latLngToContainerPoint(at), half = [3.4 * name.length + 3, 9];
    const box = L.bounds(middle.subtract(half), middle.add(half));
    if (taken.has(name) || [...taken.values()].some(other => other.overlaps(box))) continue;
    taken.set(name, box);
    const icon = iconOf(element("span", {className: "street"}, name));
    streetNames.addLayer(L.marker(at, {icon, interactive: false, keyboard: false, zIndexOffset: 500}));
  }
}

function showLeg(route, number) {
  const entry = entriesOf(route)[number - 1], points = route.line.slice(route.halts[number - 1], route.halts[number] + 1);
  hideLeg();
  map.closePopup();
  entry.classList.add("current");
  for (const [color, weight] of [["#222", 10], ["#ffd400", 6]]) leg.addLayer(L.polyline(points, {color, weight, interactive: false}));
  namedSpots = spotsOfNames(entry, points);
  const closest = plan.geographic ? 17.5 : map.getBoundsZoom(plan.frame) + 3;
  map.fitBounds([...points, places.at[route.rows[number]]], {padding: [45, 30], maxZoom: closest, animate: false});
  layStreetNames();
}

map.on("zoomend", layStreetNames);
