// The plan's data, and what all parts of the page share.

const byId = id => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const places = plan.places;
const nameOf = row => places.name[row];
const say = (message, fields) => plan.words[message].replace(/\{(\w+)\}/g, (_, name) => fields[name]);

// Strings go in through append, never as HTML, so a name is always text.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// The reverse of `packed_line` in packing.py.
function unpacked(letters) {
  const points = [], sums = [0, 0];
  let step = 0, weight = 1, axis = 0;
  for (const letter of letters) {
    const digit = letter.charCodeAt(0) - 63;
    step += digit % 32 * weight;
    weight *= 32;
    if (digit >= 32) continue;
    sums[axis] += step % 2 ? -(step + 1) / 2 : step / 2;
    if (axis) points.push(sums.map(sum => sum / plan.perUnit));
    [step, weight, axis] = [0, 1, 1 - axis];
  }
  return points;
}

function unpackedRoute(route, index) {
  const ends = unpacked(route.driveways);
  const driveways = ends.flatMap((end, at) => at % 2 ? [[ends[at - 1], end]] : []);
  const calls = route.rows.map((row, number) => ({row, number}));
  const stops = calls.slice(1, route.ends ? -1 : undefined);
  return {...route, index, line: unpacked(route.line), driveways, calls, stops};
}

plan.streets = plan.streets.map(unpacked);

function indexed(index) {
  const day = {...plan.days[index], index, routes: plan.days[index].routes.map(unpackedRoute)};
  const stopsAt = new Map(), siteAt = new Map(day.sites.map(([site, watcher, radius]) => [site, {watcher, radius}]));
  const stops = day.routes.flatMap(route => route.stops.map(stop => ({route, ...stop})));
  for (const stop of stops) stopsAt.set(stop.row, [...stopsAt.get(stop.row) ?? [], stop]);
  return {...day, isMissed: new Set(day.missed), stops, stopsAt, siteAt};
}

let day = indexed(0);
