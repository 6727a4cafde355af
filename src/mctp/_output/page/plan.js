// The plan's data, and what all parts of the page share.

const byId = id => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const places = plan.places;
const nameOf = row => places.name?.[row] || places.id[row];

// Strings go in through append, never as HTML, so a name is always text.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function indexed(day) {
  const stopAt = new Map(), sitesFrom = new Map(), siteAt = new Map();
  day.routes.forEach((route, index) => {
    route.name = `Route ${index + 1}`;
    route.stops.forEach((stop, at) => stopAt.set(stop.row, {route, number: at + 1, ...stop}));
  });
  for (const [site, watcher, radius] of day.sites) {
    siteAt.set(site, {watcher, radius});
    if (!sitesFrom.has(watcher)) sitesFrom.set(watcher, []);
    sitesFrom.get(watcher).push(site);
  }
  return {...day, isMissed: new Set(day.missed), stopAt, sitesFrom, siteAt};
}

let day = indexed(plan.days[0]);

function watchNote(row) {
  const passed = day.stopAt.get(row)?.passed;
  if (passed) return `Watch: ${passed} ${passed > 1 ? "sites" : "site"}`;
  return day.sitesFrom.has(row) ? `Watch: ${day.sitesFrom.get(row).map(nameOf).join(", ")}` : "";
}
