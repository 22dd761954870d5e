// Numbers and times as the console writes them.

// By their labels. UTC is as on the wire, and the last is the browser's own.
export const ZONES = { UTC: "UTC", "New York": "America/New_York", Local: undefined };
let clock;

export function zone() {
  const chosen = localStorage.getItem("zone");
  return Object.hasOwn(ZONES, chosen) ? chosen : "UTC";
}

export function setZone(label) {
  localStorage.setItem("zone", label);
  clock = undefined;
}

export function count(number) {
  return number.toLocaleString("en-US");
}

export function time(ns) {
  const parts = { hour: "2-digit", minute: "2-digit", second: "2-digit", fractionalSecondDigits: 3, hourCycle: "h23" };
  clock ??= new Intl.DateTimeFormat("en-US", { ...parts, timeZone: ZONES[zone()] });
  // A double holds these nanoseconds only to the nearest 256, which may lie just short of a whole millisecond.
  return ns ? clock.format(Math.floor(ns / 1e6 + 0.0006)) : "";
}

export function ms(ns) {
  return `${(ns / 1e6).toFixed(2)} ms`;
}

export function duration(ns) {
  const size = Math.abs(ns);
  const [unit, name] = size >= 1e9 ? [1e9, "s"] : size >= 1e6 ? [1e6, "ms"] : size >= 1e3 ? [1e3, "µs"] : [1, "ns"];
  return `${Number((ns / unit).toPrecision(3))} ${name}`;
}

export function spread({ bid, ask }) {
  return `${bid ?? "–"} × ${ask ?? "–"}`;
}

export function words(name) {
  return name.replaceAll("_", " ");
}

export function pairs(fields) {
  return Object.entries(fields)
    .map(([name, value]) => `${words(name)} ${typeof value === "object" ? JSON.stringify(value) : value}`)
    .join(", ");
}
