// The option chain: calls, strike, puts.

import { get } from "../api.js";
import { h } from "../dom.js";
import { count, spread } from "../format.js";
import { choose } from "../place.js";
import { empty, offer, panel, pick, table, tinted } from "../widgets.js";
import { depthPanel, sized } from "./depth.js";
import { tradesPanel } from "./trades.js";

const ALL_EXPIRIES_UP_TO = 200; // series; a larger class shows one expiry at a time
const CLASSES_MS = 5000;
const HEADINGS = ["Vol", "Last", "Size", "Bid", "Ask", "Size", "Away"];

function cells(series, chosen, inTheMoney) {
  if (!series) return HEADINGS.map(() => h("td"));
  const { bbo, away, status, symbol, last, volume } = series;
  const contents = [
    [volume > 0 && count(volume), "dim"],
    [last],
    [sized(bbo.bid_size, bbo.bid_customer)],
    [bbo.bid ?? "–", "buy"],
    [bbo.ask ?? "–", "sell"],
    [sized(bbo.ask_size, bbo.ask_customer)],
    [status === "halted" ? tinted("halted") : series.closing_only ? tinted("closing", "warn") : away ? spread(away) : tinted("–", "off"), "dim"],
  ];
  return contents.map(([content, kind], index) => {
    const attributes = pick(symbol === chosen, () => choose({ symbol }), "num", kind, inTheMoney && "itm");
    return h("td", { ...attributes, title: series.osi, tabindex: index === 3 && "0" }, content);
  });
}

function expiryRows(expiry, series, chosen, stockPrice, today) {
  const days = Math.round((Date.parse(expiry) - Date.parse(today)) / 86_400_000);
  const strikes = [...Map.groupBy(series, (one) => one.strike)].sort(([a], [b]) => a - b);
  return [
    h("tr", { class: "group" }, h("td", { colspan: 2 * HEADINGS.length + 1, class: "mid" }, expiry, tinted(` · ${count(days)} days`, "dim"))),
    strikes.map(([strike, pair]) => {
      const [call, put] = ["C", "P"].map((right) => pair.find((one) => one.right === right));
      const centre = h("td", { class: "strike mid" }, strike);
      return h("tr", {}, cells(call, chosen, stockPrice > strike), centre, cells(put, chosen, stockPrice < strike));
    }),
  ];
}

function middle({ bid, ask }) {
  return bid && ask ? (Number(bid) + Number(ask)) / 2 : NaN;
}

// The series nearest the money or, where the stock has no quote, the one in the middle.
function atTheMoney(series, stockPrice) {
  const distance = (one) => Math.abs(one.strike - stockPrice);
  return stockPrice ? series.toSorted((a, b) => distance(a) - distance(b))[0] : series[Math.floor(series.length / 2)];
}

function grid(series, chosen, stockPrice, today) {
  const half = HEADINGS.map((heading) => h("th", { class: "num" }, heading));
  const wide = (heading) => h("th", { colspan: HEADINGS.length, class: "mid" }, heading);
  const head = h(
    "thead",
    {},
    h("tr", {}, wide("Calls"), h("th"), wide("Puts")),
    h("tr", {}, half, h("th", { class: "mid" }, "Strike"), half.map((cell) => cell.cloneNode(true))),
  );
  // These keep the columns still as prices change. A long price takes more.
  const widths = [5.5, 6, 5.5, 6, 6, 5.5, 12].map((width) => `width: ${width}%;`);
  const columns = h("colgroup", {}, [...widths, "", ...widths].map((style) => h("col", { style })));
  const expiries = [...Map.groupBy(series, (one) => one.expiry)];
  const rows = expiries.map(([expiry, some]) => expiryRows(expiry, some, chosen, stockPrice, today));
  return h("table", {}, columns, head, h("tbody", {}, rows));
}

function describe(listed) {
  const stock = listed.stock.bid || listed.stock.ask ? `${listed.underlying} ${spread(listed.stock)} · ` : "";
  return `${stock}${listed.ticks} ticks · ${listed.algorithm} · ${listed.auction_period_ms} ms auctions`;
}

function showRules({ root, rules }) {
  const columns = [["Setting", ([key]) => key, "dim"], ["Value", ([, value]) => [value].flat().join(", ") || "–", "wrap"]];
  const box = panel(`Rules of ${root}`, h("button", { onclick: () => sheet.close() }, "Close"));
  const sheet = h("dialog", { class: "sheet", onclose: () => sheet.remove() }, box.element);
  box.show(table(columns, Object.entries(rules)));
  document.body.append(sheet);
  sheet.showModal();
}

export function chain() {
  const roots = h("select", { "aria-label": "Class", onchange: () => choose({ root: roots.value, expiry: "", symbol: "" }) });
  const expiries = h("select", { "aria-label": "Expiry", onchange: () => choose({ expiry: expiries.value, symbol: "" }) });
  const rules = h("button", { type: "button" }, "Rules");
  const [box, depth, tape] = [panel("Option chain", roots, expiries, rules), depthPanel(), tradesPanel()];
  let scrolledIn;
  let known = { names: [], at: -Infinity };

  async function rootNames() {
    if (performance.now() - known.at > CLASSES_MS || !known.names.length) {
      known = { names: (await get("classes")).classes.map((one) => one.root), at: performance.now() };
    }
    return known.names;
  }

  async function refresh(choices, market) {
    const names = await rootNames();
    const root = [choices.root, "XYZ", names[0]].find((name) => names.includes(name));
    if (!root) return box.show(empty("No series are listed."));
    const [listed] = (await get("classes", { root })).classes;
    const small = listed.series <= ALL_EXPIRIES_UP_TO;
    const expiry = listed.expiries.includes(choices.expiry) ? choices.expiry : small ? "" : listed.expiries[0];
    const { series } = await get("series", { root, expiry });
    const symbol = choices.symbol ?? atTheMoney(series, middle(listed.stock))?.symbol;
    offer(roots, names, root);
    offer(expiries, [...(small ? [["", "All expiries"]] : []), ...listed.expiries], expiry);
    rules.onclick = () => showRules(listed);
    box.note(describe(listed));
    box.show(grid(series, symbol, middle(listed.stock), market.date));
    if (scrolledIn !== `${root} ${expiry}`) box.body.querySelector(".chosen")?.scrollIntoView({ block: "center" });
    scrolledIn = `${root} ${expiry}`;
    await depth.refresh(symbol);
    await tape.refresh();
  }

  return { elements: [box.element, depth.element, tape.element], refresh };
}
