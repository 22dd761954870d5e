// A finished auction along the clock: its notification, each response as it arrived, and its end.

import { svg } from "../dom.js";
import { count, duration, ms } from "../format.js";
import { caption, plot, scale, ticks, vertical } from "../plot.js";

const LANE = 22;
const TOP = 26;
const LEFT = 64;
const MOST_LANES = 30;
const LONGEST = 1.5; // periods; a response later than this is drawn at the edge

function tone(response) {
  if (response.what === "late" || response.what === "rejected") return "failed";
  return response.filled ? "passed" : "dim";
}

function lane(response, x, y, width) {
  const offer = `${count(response.qty)} @ ${response.price ?? "market"}`;
  const outcome = response.what === "entered" ? "" : ` ${response.what}`;
  const when = response.what === "late" ? `by ${ms(-response.margin_ns)}` : `· ${ms(response.after_ns)}`;
  const text = `${offer}${outcome} ${when}`;
  const flipped = x + 7 * text.length > width - 16;
  return svg(
    "g",
    { class: tone(response) },
    svg("title", {}, `${response.login} ${response.cl_ord_id} ${response.reason}`),
    caption(10, y + 4, response.efid, "start", "line5"),
    svg("line", { x1: LEFT, x2: flipped ? LEFT : x, y1: y, y2: y, class: "faint" }),
    svg("circle", { cx: x, cy: y, r: 4, class: !response.filled && "hollow" }),
    caption(x + (flipped ? -10 : 10), y + 4, text, flipped ? "end" : "start", tone(response) === "failed" ? "failed" : "line5"),
  );
}

export function timeline({ auction, responses }, width) {
  const [period, lasted] = [auction.ends_at - auction.started_at, auction.ended_at - auction.started_at];
  const shown = responses.slice(0, MOST_LANES);
  const latest = Math.max(period, ...shown.map((response) => response.after_ns));
  const span = Math.min(latest, LONGEST * period) * 1.03;
  const x = scale(0, span, LEFT, width - 24);
  const end = x(Math.min(lasted, span));
  const bottom = TOP + LANE * Math.max(shown.length + (responses.length > shown.length), 1) + 6;
  const edge = (at, kind) => svg("line", { x1: at, x2: at, y1: TOP - 4, y2: bottom, class: kind });
  const ending = auction.ending === "timer" ? "accent" : "warn";
  const crowded = end < LEFT + 220;
  return plot(
    width,
    bottom + 24,
    "Timeline of the auction",
    ticks(span, 7).map((at) => vertical(x(at), TOP, bottom, at ? duration(at) : "0")),
    svg("rect", { x: LEFT, y: TOP, width: end - LEFT, height: bottom - TOP, class: "window" }),
    edge(LEFT, "accent"),
    edge(end, ending),
    caption(LEFT, TOP - 9, "notification", "start", "accent"),
    caption(crowded ? LEFT + 110 : end, TOP - 9, `ended: ${auction.ending}`, crowded ? "start" : "end", ending),
    shown.map((response, index) => lane(response, x(Math.min(response.after_ns, span)), TOP + LANE * (index + 0.6), width)),
    !responses.length && caption(LEFT + 10, bottom - 10, "no responses"),
    responses.length > shown.length && caption(LEFT + 10, bottom - 10, `and ${count(responses.length - shown.length)} more`),
  );
}
