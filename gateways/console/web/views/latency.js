// The exchange's own delay by stage, and how auction responses did against the clock.

import { get } from "../api.js";
import { h, svg } from "../dom.js";
import { count, duration } from "../format.js";
import { caption, horizontal, plot, scale, ticks, vertical } from "../plot.js";
import { empty, panel, table, tinted } from "../widgets.js";

const MARGIN = { left: 100, right: 28, top: 16, bottom: 28 };
const MARKED = [0, 50, 90, 99, 99.9, 99.99];
const TABLED = [50, 90, 99, 99.9, 100];
const MOST_LOGINS = 12;

// The usual axis of a latency plot: each further nine takes the same room.
function nines(percentile) {
  return Math.min(-Math.log10(1 - percentile / 100), 4);
}

function frame({ clientWidth, clientHeight }) {
  const [width, height] = [clientWidth, Math.max(clientHeight - 2, 200)];
  return { width, height, left: MARGIN.left, right: width - MARGIN.right, top: MARGIN.top, bottom: height - MARGIN.bottom };
}

function curves(stages, { width, height, left, right, top, bottom }) {
  const decade = (ns) => Math.log10(Math.max(ns, 100));
  const decades = stages.flatMap((stage) => stage.percentiles.map(([, ns]) => decade(ns)));
  const low = Math.floor(Math.min(...decades));
  const high = Math.max(Math.ceil(Math.max(...decades)), low + 1);
  const [x, y] = [scale(0, 4, left, right), scale(low, high, bottom, top)];
  const points = (stage) => stage.percentiles.map(([percentile, ns]) => `${x(nines(percentile))},${y(decade(ns))}`).join(" ");
  return plot(
    width,
    height,
    "Latency by percentile",
    MARKED.map((percentile) => vertical(x(nines(percentile)), top, bottom, `${percentile}%`)),
    Array.from({ length: high - low + 1 }, (_, step) => horizontal(y(low + step), left, right, duration(10 ** (low + step)))),
    stages.map((stage) => svg("polyline", { points: points(stage), class: stage.tone }, svg("title", {}, stage.name))),
  );
}

function arrivals(logins, { width, height, left, right, top, bottom }) {
  const all = logins.flatMap(([, responses]) => responses);
  const longest = Math.max(...all.map((one) => one.after_ns + one.margin_ns), 1e6);
  const span = 1.05 * Math.min(Math.max(...all.map((one) => one.after_ns), 1e6), 2 * longest);
  const [x, y] = [scale(0, span, left, right), scale(-0.5, logins.length - 0.5, top, bottom)];
  const dot = (lane) => (one, index) =>
    svg("circle", {
      cx: x(Math.min(one.after_ns, span)),
      cy: y(lane) + ((index * 7) % 11) - 5,
      r: 2.5,
      class: ["faint", one.late ? "failed" : "passed"],
    });
  return plot(
    width,
    height,
    "Arrival of responses after the notification",
    ticks(span, 7).map((at) => vertical(x(at), top, bottom, at ? duration(at) : "0")),
    logins.map(([login, responses], lane) => [caption(8, y(lane) + 4, login.slice(0, 12)), responses.map(dot(lane))]),
  );
}

const STAGES = [
  ["Stage", (stage) => [tinted("━ ", stage.tone), stage.name, h("div", { class: "dim" }, stage.text)], "wrap"],
  ["Count", (stage) => count(stage.count), "num dim"],
  ...TABLED.map((wanted) => [
    wanted === 100 ? "Max" : `p${wanted}`,
    (stage) => duration((stage.percentiles.find(([percentile]) => percentile >= wanted) ?? stage.percentiles.at(-1))[1]),
    "num",
  ]),
];

function median(responses, name) {
  return duration(responses.map((one) => one[name]).sort((a, b) => a - b)[responses.length >> 1]);
}

const RESPONDERS = [
  ["Login", ([login]) => login, "wrap"],
  ["Responses", ([, some]) => count(some.length), "num dim"],
  ["Late", ([, some]) => count(some.filter((one) => one.late).length), "num"],
  ["Median arrival", ([, some]) => median(some, "after_ns"), "num"],
  ["Median margin", ([, some]) => median(some, "margin_ns"), "num"],
  ["Least margin", ([, some]) => duration(Math.min(...some.map((one) => one.margin_ns))), "num"],
];

export function latency() {
  const boxes = ["Latency by percentile", "Stages", "Responses after the notification", "Responders"].map((title) => panel(title));
  const [percentiles, figures, timing, responders] = boxes;

  async function refresh() {
    const measured = await get("latency");
    const stages = measured.stages.map((stage, index) => ({ ...stage, tone: `line${index % 6}` })).filter((stage) => stage.count);
    const logins = [...Map.groupBy(measured.responses, (one) => one.login)].sort(([a], [b]) => a.localeCompare(b));
    percentiles.show(stages.length ? curves(stages, frame(percentiles.body)) : empty("No order has come over FIX or BOE yet."));
    figures.show(table(STAGES, stages));
    timing.show(logins.length ? arrivals(logins.slice(0, MOST_LOGINS), frame(timing.body)) : empty("No responses yet."));
    responders.show(table(RESPONDERS, logins));
  }

  return { elements: boxes.map((box) => box.element), refresh };
}
