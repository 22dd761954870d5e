// A feed beside what OPRA received: auctions show on the one, and only their trades on the other (G5).

import { get, path } from "../api.js";
import { h } from "../dom.js";
import { count, pairs, time, words } from "../format.js";
import { choose, refreshNow } from "../place.js";
import { offer, panel, table, tinted, toggle } from "../widgets.js";

const SHOWN = 80;
const TONES = { auction_notification: "accent", auction_trade: "passed", auction_cancel: "warn", top_trade: "passed", last_sale: "passed" };

const HEAD = [
  ["Time", (one) => time(one.time), "dim"],
  ["Message", (one) => tinted(words(one.name).replace(/ (short|long|expanded)$|^(short|long) /, ""), TONES[one.name] ?? "dim")],
];
const PITCH = [
  ...HEAD,
  ["Id", ({ fields }) => fields.auction_id ?? fields.order_id ?? fields.execution_id, "dim"],
  ["Instrument", (one) => one.instrument ?? one.fields.symbol],
  ["Side", ({ fields }) => fields.side && tinted(meaning(fields.side))],
  ["Size", ({ fields }) => size(fields), "num"],
  ["Price", ({ fields }) => price(fields), "num"],
  ["", (one) => remark(one), "clip dim"],
];
const OPRA = [
  ...HEAD,
  ["Series", ({ fields }) => fields.series],
  ["Size", ({ fields }) => (fields.volume ?? fields.bid_size)?.toLocaleString("en-US"), "num"],
  ["Bid, last", ({ fields }) => fields.price ?? tinted(fields.bid_price, "buy"), "num"],
  ["Ask", ({ fields }) => fields.offer_price, "num sell"],
  ["Size", ({ fields }) => fields.offer_size?.toLocaleString("en-US"), "num"],
  ["Type", ({ fields }) => fields.meaning, "clip dim"],
];

// The flags of a TOP update say which of the three quotes it is.
const QUOTES = { 8: "all-or-none", 16: "customer" };

function size(fields) {
  if ("bid_price" in fields) {
    const [bid, ask] = ["bid", "ask"].map((side) => fields[`${side}_quantity`] || fields[`${side}_customer_quantity`]);
    return `${count(bid)} × ${count(ask)}`;
  }
  const one = fields.customer_quantity && !fields.quantity ? fields.customer_quantity : fields.quantity;
  return (one ?? fields.executed_quantity ?? fields.cancelled_quantity)?.toLocaleString("en-US");
}

function price(fields) {
  if ("bid_price" in fields) return `${fields.bid_price} – ${fields.ask_price}`;
  const one = fields.price ?? fields.indicative_price;
  // An AIM's notification has no price, which the feed writes as zero.
  return fields.auction_type && !Number(one) ? "–" : one;
}

function remark({ name, fields }) {
  if (name.includes("side_update")) return QUOTES[fields.flags];
  return meaning(fields.auction_type ?? fields.status ?? fields.trade_condition);
}

// A coded value is described as "B (buy)".
function meaning(value) {
  return /\((.*)\)$/.exec(value)?.[1] ?? value;
}

export function feeds() {
  const names = h("select", { "aria-label": "Feed", onchange: () => choose({ feed: names.value }) });
  const sales = toggle("Trades only", refreshNow);
  const [left, right] = [panel("Feed", names), panel("OPRA", sales.element)];
  const row = (one) => ({ title: pairs(one.fields) });
  right.note("quotes and trades, never a notification or a response (G5)");

  async function refresh(choices) {
    const all = (await get("feeds")).feeds;
    const feed = all.find((one) => one.name === choices.feed) ?? all[0];
    const carried = (await get(path`feeds/${feed.name}/messages`, { limit: SHOWN })).messages;
    offer(names, all.map((one) => one.name), feed.name);
    left.note(`${count(feed.subscribers.length)} subscribed`);
    left.show(table(PITCH, carried.filter((one) => !one.name.startsWith("time")).reverse(), { row, none: "Nothing yet." }));
    const received = (await get("opra", { limit: sales.pressed() ? 1000 : SHOWN })).messages;
    const shown = received.filter((one) => one.name === "last_sale" || !sales.pressed());
    right.show(table(OPRA, shown.slice(-SHOWN).reverse(), { row, none: "Nothing yet." }));
  }

  return { elements: [left.element, right.element], refresh };
}
