// A feed beside what OPRA received: auctions show on the one, and only their trades on the other (G5).

import { get, path } from "../api.js";
import { h } from "../dom.js";
import { count, pairs, time, words } from "../format.js";
import { choose, refreshNow } from "../place.js";
import { offer, panel, table, tinted, toggle } from "../widgets.js";

const SHOWN = 80;
const TONES = { auction_notification: "accent", auction_trade: "passed", auction_cancel: "warn", last_sale: "passed" };

function columns(content) {
  return [
    ["Time", (one) => time(one.time), "dim"],
    ["Message", (one) => tinted(words(one.name), TONES[one.name] ?? "dim")],
    ["Content", (one) => content(one.fields), "clip"],
  ];
}

// A coded value is described as "B (buy)".
function meaning(value) {
  return /\((.*)\)$/.exec(value)?.[1] ?? value;
}

function pitch({ time_offset, ...fields }) {
  const { auction_id, auction_type, side, quantity, price, symbol } = fields;
  if (!auction_id) return pairs(fields);
  const order = [side && meaning(side), quantity && count(quantity), symbol, Number(price) && `@ ${price}`];
  return [tinted(`${auction_id} `, "dim"), order.filter(Boolean).join(" "), auction_type && tinted(` ${meaning(auction_type)}`, "dim")];
}

function opra({ series, meaning, volume, price, bid_size, bid_price, offer_price, offer_size }) {
  const quote = bid_price && `${count(bid_size)} ${bid_price} × ${offer_price} ${count(offer_size)}`;
  return [series, " ", price ? `${count(volume)} @ ${price}` : quote, tinted(` ${meaning}`, "dim")];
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
    left.show(table(columns(pitch), carried.filter((one) => !one.name.startsWith("time")).reverse(), { row, none: "Nothing yet." }));
    const received = (await get("opra", { limit: sales.pressed() ? 1000 : SHOWN })).messages;
    const shown = received.filter((one) => one.name === "last_sale" || !sales.pressed());
    right.show(table(columns(opra), shown.slice(-SHOWN).reverse(), { row, none: "Nothing yet." }));
  }

  return { elements: [left.element, right.element], refresh };
}
