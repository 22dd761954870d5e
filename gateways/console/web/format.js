// Numbers and times as the console writes them. Times are UTC, as on the wire.

export function count(number) {
  return number.toLocaleString("en-US");
}

export function time(ns) {
  return ns ? new Date(ns / 1e6).toISOString().slice(11, 23) : "";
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
