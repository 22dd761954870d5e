// Scales and axes for the SVG plots.

import { svg } from "./dom.js";

export function scale(low, high, from, to) {
  return (value) => Math.round(10 * (from + ((value - low) / (high - low || 1)) * (to - from))) / 10;
}

// Round values from 0 to `high`.
export function ticks(high, most) {
  const power = 10 ** Math.floor(Math.log10(high / most));
  const step = power * [1, 2, 5, 10].find((times) => high / (power * times) <= most);
  return Array.from({ length: Math.floor(high / step) + 1 }, (_, index) => index * step);
}

export function plot(width, height, label, ...marks) {
  return svg("svg", { class: "plot", width, height, role: "img", "aria-label": label }, marks);
}

export function caption(x, y, text, anchor = "start", kind = "dim") {
  return svg("text", { x, y, "text-anchor": anchor, class: kind }, text);
}

export function vertical(x, top, bottom, text) {
  return [svg("line", { x1: x, x2: x, y1: top, y2: bottom, class: "grid" }), caption(x, bottom + 14, text, "middle")];
}

export function horizontal(y, left, right, text) {
  return [svg("line", { x1: left, x2: right, y1: y, y2: y, class: "grid" }), caption(left - 8, y + 4, text, "end")];
}
