// What a reload keeps: the day, the route and the ticks. Another plan has another key, and starts afresh.

const memory = {day: 0, route: -1, ticks: []};
const MEMORY_KEY = `mctp-${plan.key}`;

// Some browsers give a local file no storage. Its address can hold as much.
function remember(changes) {
  const saved = JSON.stringify(Object.assign(memory, changes));
  try {
    localStorage.setItem(MEMORY_KEY, saved);
  } catch {
    try { history.replaceState(null, "", `#${MEMORY_KEY}=${encodeURIComponent(saved)}`); } catch { /* a preview */ }
  }
}

for (const stored of [() => localStorage.getItem(MEMORY_KEY), () => decodeURIComponent(location.hash.split(`${MEMORY_KEY}=`)[1])]) {
  try { Object.assign(memory, JSON.parse(stored())); } catch { /* nothing is kept there */ }
}
