// A route as its driver reads it on a screen.

function navigationAddress([lat, lon]) {
  if (/Android/.test(navigator.userAgent)) return `geo:${lat},${lon}?q=${lat},${lon}`;
  if (/iPhone|iPad/.test(navigator.userAgent)) return `https://maps.apple.com/?daddr=${lat},${lon}&dirflg=d`;
  return `https://www.google.com/maps/dir/?api=1&destination=${lat},${lon}&travelmode=driving`;
}

function directionsTo(stop) {
  if (!stop.steps?.length) return [];
  const steps = element("ul", {}, ...stop.steps.map(step => element("li", {}, step)));
  return [element("details", {}, element("summary", {}, `Directions, ${stop.leg}`), steps)];
}

function stopEntry(stop, properties, prefix = "") {
  const entry = element("li", properties);
  if (stop.kerb) {
    const href = navigationAddress(stop.kerb);
    entry.append(element("a", {className: "go", href, target: "_blank", rel: "noreferrer"}, "Navigate"));
  }
  const notes = [stop.time, stop.change, prefix ? "" : watchNote(stop), ...(stop.passes ?? []).map(text => `On the way: ${text}`)].filter(Boolean);
  entry.append(link(stop.row, prefix + nameOf(stop.row)));
  entry.append(...notes.map(text => element("div", {className: "note"}, text)), ...directionsTo(stop));
  return entry;
}

function stopList(route) {
  const list = element("ol", {className: "stops"});
  for (const stop of route.stops) list.append(stopEntry(stop, {}));
  if (route.home) list.append(stopEntry(route.home, {className: "home"}, route.home.row === route.start.row ? "Back to " : "End at "));
  return list;
}
