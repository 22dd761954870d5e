// Auctions: the latest, and for one of them its timeline and its allocation step by step.

import { find, get, path } from "../api.js";
import { h } from "../dom.js";
import { count, duration, ms, time } from "../format.js";
import { choose } from "../place.js";
import { empty, figures, panel, pick, searchBox, table, tag, tinted, toggle } from "../widgets.js";
import { timeline } from "./timeline.js";

const MOST_ROWS = 200;
const ROLES = { paired: "contra", response: "response", order: "book" };
const LIST = [
  ["Started", (one) => time(one.started_at), "dim"],
  ["Kind", (one) => one.mechanism],
  ["Side", (one) => tinted(one.side)],
  ["Size", (one) => count(one.qty), "num"],
  ["Instrument", (one) => one.name, "clip"],
  ["Stop", (one) => one.price ?? "–", "num"],
  ["Resp", (one) => one.responses, "num"],
  ["End", (one) => tinted(one.ending ?? "running"), "dim"],
];
const RESPONSES = [
  ["After", (one) => ms(one.after_ns), "num"],
  ["Margin", (one) => tinted(duration(one.margin_ns), one.what === "late" ? "late" : "dim"), "num"],
  ["EFID", (one) => one.efid],
  ["ClOrdID", (one) => one.cl_ord_id, "dim"],
  ["Size", (one) => count(one.qty), "num"],
  ["Price", (one) => one.price ?? "market", "num"],
  ["Filled", (one) => count(one.filled), "num"],
  ["Outcome", (one) => [tinted(one.what), " ", one.reason], "wrap"],
];

function slice(from, share, kind) {
  const style = `margin-left: ${(100 * from).toFixed(1)}%; width: ${(100 * share).toFixed(1)}%;`;
  return h("div", { class: "track" }, h("div", { class: kind, style }));
}

function steps({ auction, allocation }) {
  let left = auction.qty;
  const columns = [
    ["#", (_, index) => index + 1, "num dim"],
    ["Price", (fill) => fill.price, "num"],
    ["EFID", (fill) => h("span", { title: `${fill.login} ${fill.cl_ord_id}` }, fill.efid)],
    ["As", (fill) => `${ROLES[fill.role]} ${fill.capacity}`, "dim"],
    ["Size", (fill) => count(fill.qty), "num"],
    ["Share", (fill) => slice(1 - left / auction.qty, fill.qty / auction.qty, fill.role === "paired" ? "warn" : "passed")],
    ["Left", (fill) => count((left -= fill.qty)), "num dim"],
    ["Clause", (fill) => fill.clause && tag(fill.clause, "accent")],
    ["Why", (fill) => fill.text, "wrap"],
  ];
  return table(columns, allocation.slice(0, MOST_ROWS), { none: "Nothing traded." });
}

function headline({ auction, initiator, improvement }) {
  return figures({
    Auction: auction.mechanism,
    "Agency Order": [tinted(auction.side), ` ${count(auction.qty)}`],
    [{ COA: "Limit", SUM: "Exposed at" }[auction.mechanism] ?? "Stop"]: auction.price ?? "not shown",
    Initiator: initiator,
    Lasted: auction.ending && ms(auction.ended_at - auction.started_at),
    Traded: auction.ending && count(auction.traded),
    Improvement: improvement && tinted(`$${improvement}`, improvement > 0 ? "passed" : "dim"),
    Id: auction.auction_id,
  });
}

export function auctions() {
  let shown;
  const hold = toggle("Hold", () => choose({ id: hold.pressed() ? shown : "" }));
  const [list, course, allocation] = [panel("Auctions", searchBox("search", "Search auctions"), hold.element), panel("Timeline"), panel("Allocation")];

  function tell(story) {
    course.note(story?.auction.name);
    if (!story) {
      course.show(empty("No auction to show. Start one under Controls, or with crosspit ctl cross."));
      return allocation.show();
    }
    if (!story.auction.ending) {
      course.show(headline(story), empty("It is running. Responses stay hidden until it ends (R3)."));
      return allocation.show(empty("Allocated at its end."));
    }
    const ender = story.ended_by && ` (${story.ended_by})`;
    const ending = h("p", { class: "prose" }, story.clause && tag(story.clause, "accent"), " ", story.text, ender);
    course.show(headline(story), timeline(story, course.body.clientWidth), ending);
    const responses = table(RESPONSES, story.responses.slice(0, MOST_ROWS));
    allocation.show(steps(story), story.responses.length > 0 && [h("h3", {}, "Responses"), responses]);
  }

  async function refresh({ id, search }) {
    const { running, finished } = await get("auctions", { search, limit: 60 });
    shown = id ?? (finished.at(-1) ?? running.at(-1))?.auction_id;
    const row = (one) => ({ ...pick(one.auction_id === shown, () => choose({ id: one.auction_id })), title: one.name });
    hold.element.setAttribute("aria-pressed", String(Boolean(id)));
    list.note(id ? "holding one" : "following the latest");
    list.show(table(LIST, [...finished, ...running].reverse(), { row, none: search ? "No auction has those words." : "No auctions yet." }));
    tell(shown && (await find(path`auctions/${shown}`)));
  }

  return { elements: [list.element, course.element, allocation.element], refresh };
}
