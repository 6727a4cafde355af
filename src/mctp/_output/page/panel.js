// The switches beside the map, and the start of the page.

const MOST_LISTED = 2000;

function addSwitch(parent, checked, onchange, ...label) {
  const box = element("input", {type: "checkbox", checked, onchange});
  parent.append(element("label", {}, box, ...label));
  return box;
}

const setShown = (layer, shown) => shown ? layer.addTo(map) : layer.remove();

function refresh(anew) {
  const shown = day.routes.filter(route => route.box.checked);
  for (const route of day.routes) setShown(route.layer, route.box.checked).bringToFront();
  leg.eachLayer(line => line.bringToFront());
  arrows.clearLayers();
  if (shown.length <= FEW_ROUTES && shown.flatMap(route => route.stops).length <= 1500) shown.forEach(layArrows);
  byId("hint").hidden = crowds.map(refreshCrowd => refreshCrowd(anew === true)).every(Boolean);
}

function showRoutes(isShown, picked) {
  for (const route of day.routes) {
    route.box.checked = isShown(route);
    route.section.classList.toggle("chosen", route === picked);
  }
  document.body.classList.toggle("picked", Boolean(picked));
  byId("pick").selectedIndex = day.routes.indexOf(picked) + 1;
  remember({day: day.index, route: day.routes.indexOf(picked)});
  hideLeg();
  refresh(true);
}

// One route alone, with its stops listed. Without one, all routes.
function pick(picked) {
  showRoutes(route => !picked || route === picked, picked);
  for (const route of day.routes) route.details.open = route === picked;
  if (picked) entriesOf(picked);
  map.fitBounds(picked ? picked.layer.getBounds().pad(0.08) : plan.frame, {animate: false});
}

function addRoute(route, index) {
  route.layer = routeLayer(route, index);
  route.section = sectionOf(route);
  route.details = Object.assign(route.section.querySelector("details"), {open: false});
  route.details.ontoggle = () => route.details.open && entriesOf(route);
  const swatch = element("span", {className: "swatch"});
  swatch.style.borderTopStyle = route.dashed ? "dashed" : "solid";
  route.box = addSwitch(route.section, true, () => showRoutes(other => other.box.checked), swatch, route.name);
  route.section.append(element("button", {onclick: () => pick(route)}, say("only")), route.details);
  byId("routes").append(route.section);
  byId("pick").append(element("option", {}, route.name));
}

function listRoutes() {
  byId("summary").textContent = day.summary;
  byId("routes").replaceChildren();
  byId("pick").replaceChildren(element("option", {}, say("All routes: pick yours")));
  day.routes.forEach(addRoute);
  const [heading, list] = byId("missed").children;
  byId("outposts").hidden = !day.routes.some(route => route.outposts.length);
  byId("missed").hidden = !day.missed.length;
  heading.replaceChildren(element("span", {className: "mark missed"}, "✕"), `${say("Missed")}: ${day.missed.length}`);
  list.replaceChildren(...day.missed.slice(0, MOST_LISTED).map((row, at) => element("li", {}, link(row), day.missedNotes[at] ? ` (${day.missedNotes[at]})` : "")));
  if (day.missed.length > MOST_LISTED) list.append(say("… and more, of no higher priority"));
}

// A driver keeps the route that was picked.
function showDay(index) {
  for (const route of day.routes) route.layer?.remove();
  map.closePopup();
  hideLeg();
  day = indexed(index);
  byId("day").selectedIndex = index;
  remember({day: index});
  listRoutes();
  refresh(true);
  const picked = day.routes[day.routes.length === 1 ? 0 : memory.route];
  if (picked) pick(picked);
}

const placeSwitch = (rows, checked, label) => rows.length ? addSwitch(byId("switches"), checked, refresh, label) : {};
const shownStopsAt = row => day.stopsAt.get(row).filter(stop => stop.route.box.checked);
const onShownRoute = row => !day.stopsAt.has(row) || shownStopsAt(row).length > 0;
const sites = () => [...day.siteAt.keys()], isWatchedInView = row => onShownRoute(day.siteAt.get(row).watcher);
const stopMarker = row => marker(row, shownStopsAt(row).map(stop => stop.number).join("/"), shownStopsAt(row)[0].route, 1000);
const sitesBox = placeSwitch(day.sites, true, say("Watched sites")), discsBox = placeSwitch(day.sites, true, say("Coverage discs"));
const othersBox = placeSwitch(day.unvisited, !plan.geographic, say("Places not visited"));
const missedBox = placeSwitch(plan.days.flatMap(each => each.missed), true, say("Missed places"));
const crowds = [
  crowd(() => [...day.stopsAt.keys()], 500, stopMarker, onShownRoute),
  crowd(sites, 800, row => marker(row, "▲", null, 0), row => sitesBox.checked && isWatchedInView(row)),
  crowd(sites, 800, disc, row => discsBox.checked && isWatchedInView(row)),
  crowd(() => day.missed, 800, row => marker(row, "✕", null, 0), () => missedBox.checked),
  crowd(() => day.unvisited, 5000, dot, () => othersBox.checked),
];

if (plan.geographic) addStreets();
if (mayAskForTiles) {
  const tiles = tileLayer().addTo(map);
  addSwitch(byId("switches"), true, event => setShown(tiles, event.target.checked), say("Background map"));
}
if (plan.density) {
  const density = densityLayer(plan.density).addTo(map);
  addSwitch(byId("switches"), true, event => setShown(density, event.target.checked), say("Density of sites"));
  byId("dense").hidden = false;
}
byId("day").hidden = plan.days.length < 2;
byId("day").append(...plan.days.map(each => element("option", {}, each.name)));
byId("day").onchange = event => showDay(event.target.selectedIndex);
for (const base of plan.bases) marker(base, "★", null, 2000).addTo(map);
byId("all").onclick = () => showRoutes(() => true);
byId("none").onclick = () => showRoutes(() => false);
byId("print").onclick = () => print();
byId("pick").onchange = event => pick(day.routes[event.target.selectedIndex - 1]);
byId("skipped").hidden = !plan.skipped.length;
byId("skipped").append(plan.skipped.join(", "));
byId("untick").onclick = () => {
  for (const box of document.querySelectorAll(".stops input")) box.checked = false;
  setTicks([]);
};
setTicks(memory.ticks);
showDay(memory.day);
map.on("moveend", refresh);
