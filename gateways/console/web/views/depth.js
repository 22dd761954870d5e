// The book of one series or strategy, which the chain and the strategies both show.

import { find, get, path } from "../api.js";
import { h } from "../dom.js";
import { count, spread } from "../format.js";
import { link } from "../place.js";
import { bar, empty, figures, panel, table, tag } from "../widgets.js";

function ladder({ bids, asks }) {
  const largest = Math.max(...[...bids, ...asks].map((level) => level.size));
  const side = (levels, name, kind) => {
    const at = (read) => (_, index) => levels[index] && read(levels[index]);
    return [
      ["Orders", at((level) => level.orders), "num dim"],
      ["Customer", at((level) => level.customer_size > 0 && count(level.customer_size)), "num warn"],
      ["Size", at((level) => bar(count(level.size), level.size / largest, kind, kind === "buy" && "leftward")), "num"],
      [name, at((level) => level.price), `num ${kind}`],
    ];
  };
  const columns = [...side(bids, "Bid", "buy"), ...side(asks, "Ask", "sell").reverse()];
  return table(columns, bids.length > asks.length ? bids : asks, { none: "No displayed orders.", kind: "fixed" });
}

function legs(book) {
  const columns = [
    ["Leg", (leg) => leg.name, "wrap"],
    ["Ratio", (leg) => h("span", { class: leg.ratio > 0 ? "buy" : "sell" }, leg.ratio > 0 && "+", leg.ratio), "num"],
    ["Bid", (leg) => leg.bid ?? "–", "num"],
    ["Ask", (leg) => leg.ask ?? "–", "num"],
  ];
  return table(columns, book.legs);
}

export function depthPanel() {
  const box = panel("Depth");
  box.refresh = async (symbol) => {
    const book = symbol && (await find(path`books/${symbol}`));
    box.note(book && book.name);
    if (!book) return box.show(empty("Choose an instrument."));
    box.show(
      figures({
        NBBO: book.nbbo && spread(book.nbbo),
        SBBO: book.sbbo && spread(book.sbbo),
        Symbol: book.symbol,
        Status: tag(book.status),
        Trade: h("a", { href: link("controls", { instrument: book.name }) }, "ticket"),
      }),
      book.sbbo && legs(book),
      ladder(book),
    );
  };
  return box;
}

export function sized(size, customer) {
  return size > 0 && h("span", { class: customer && "customer", title: customer && "Priority Customer" }, count(size));
}
