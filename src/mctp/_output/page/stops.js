// What the script adds to a route's own HTML: ticks that last, legs on the map, and the phone's own navigator.

const writtenRoutes = new Map([...byId("routes").children].map(section => [section.id, section]));
const tickKey = (route, number) => `${day.index}.${route.index}.${number}`;

// This HTML was written, and its names escaped, with the rest of the page.
function sectionOf(route) {
  if (route.anchor) return writtenRoutes.get(route.anchor).cloneNode(true);
  return element("div", {innerHTML: route.frame}).firstChild;
}

function unpackBody(route) {
  route.details.insertAdjacentHTML("beforeend", route.body.map(number => plan.phrases[number]).join(""));
  const {origin, scale} = plan.sketch;
  const spot = point => [1, 0].map(axis => Math.round((point[axis] - origin[axis]) * scale[axis])).join(" ");
  route.details.querySelector(".line").setAttribute("d", `M${route.line.map(spot).join(" ")}`);
}

function ownNavigator(address) {
  const query = new URL(address).searchParams, at = query.get("destination");
  const way = {driving: "d", walking: "w", bicycling: "c"}[query.get("travelmode")];
  if (/Android/.test(navigator.userAgent)) return `geo:${at}?q=${at}`;
  return /iPhone|iPad/.test(navigator.userAgent) ? `https://maps.apple.com/?daddr=${at}&dirflg=${way}` : address;
}

function improve(route, entry, number) {
  const box = entry.querySelector("input"), link = entry.querySelector(".go"), key = tickKey(route, number);
  if (link) link.href = ownNavigator(link.href);
  entry.querySelector("details")?.removeAttribute("open");
  Object.assign(entry.querySelector(".name"), {tabIndex: 0, role: "button", onkeydown: event => event.key === "Enter" && entry.click()});
  entry.onclick = event => event.target.closest("input, a") || showLeg(route, number);
  if (!box) return;
  box.checked = memory.ticks.includes(key);
  box.onchange = () => setTicks([...memory.ticks.filter(other => other !== key), ...box.checked ? [key] : []]);
}

function setTicks(ticks) {
  remember({ticks});
  byId("untick").hidden = !ticks.length;
}

// One for each call after the start.
function entriesOf(route) {
  if (!route.entries) {
    if (route.body) unpackBody(route);
    route.entries = [...route.details.querySelector(".stops").children];
    route.entries.forEach((entry, at) => improve(route, entry, at + 1));
  }
  return route.entries;
}

function notesAt(route, number) {
  const entry = entriesOf(route)[number - 1] ?? route.details.querySelector(".start");
  return [...entry?.querySelectorAll(".note") ?? []].map(note => note.textContent);
}

let closedOnScreen = [];
addEventListener("beforeprint", () => {
  const anyShown = day.routes.some(route => route.box.checked);
  for (const route of day.routes) if (!route.section.classList.toggle("off", anyShown && !route.box.checked)) entriesOf(route);
  closedOnScreen.push(...document.querySelectorAll(".route:not(.off) details:not([open])"));
  for (const details of closedOnScreen) details.open = true;
});
addEventListener("afterprint", () => closedOnScreen.splice(0).forEach(details => details.open = false));
