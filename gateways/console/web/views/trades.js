// The latest trades, each of which can be busted or corrected.

import { call, get, path } from "../api.js";
import { h } from "../dom.js";
import { count, time } from "../format.js";
import { dialog, number, text } from "../forms.js";
import { place } from "../place.js";
import { action, panel, searchBox, table } from "../widgets.js";

const SHOWN = 60;

function execId(trade) {
  return trade.fills[0].exec_id;
}

function inWords(trade) {
  return `trade ${execId(trade)}, ${count(trade.qty)} ${trade.name} at ${trade.price}`;
}

function amendments(trade, box) {
  const amend = (verb, done) => async (values) => {
    await call("POST", path`trades/${execId(trade)}/${verb}`, values);
    box.note(`${execId(trade)} is ${done}; both parties are told`);
  };
  const fields = () => [
    text("price", "New price", { width: "half", placeholder: trade.price }),
    number("qty", "New size", { width: "half", placeholder: trade.qty }),
  ];
  return [
    action("Correct", () => dialog(`Correct ${inWords(trade)}?`, fields(), "Correct", amend("correct", "corrected"))),
    action("Bust", () => dialog(`Bust ${inWords(trade)}? This cannot be undone.`, [], "Bust", amend("bust", "busted"))),
  ];
}

function party(side) {
  return (trade) => {
    const fill = trade.fills.find((one) => one.side === side);
    return fill && h("span", { title: `${fill.login} ${fill.cl_ord_id}, ExecID ${fill.exec_id}: ${fill.clause} ${fill.text}` }, fill.efid);
  };
}

function how({ status, mechanism, was }) {
  return status === "done" ? mechanism : h("span", { class: "warn", title: `It was ${was}.` }, status);
}

export function tradesPanel({ amendable = false } = {}) {
  const box = panel("Trades", searchBox("trade", "Search trades"));
  const columns = [
    ["Time", (trade) => time(trade.time), "dim"],
    ["ExecID", execId, "dim"],
    ["Instrument", (trade) => trade.name, "clip"],
    ["Size", (trade) => count(trade.qty), "num"],
    ["Price", (trade) => trade.price, "num"],
    ["Buyer", party("buy"), "buy"],
    ["Seller", party("sell"), "sell"],
    ["How", how, "dim"],
    amendable && ["", (trade) => trade.status !== "busted" && amendments(trade, box), "buttons"],
  ].filter(Boolean);
  const row = (trade) => ({ title: trade.name, class: trade.status === "busted" && "struck" });
  box.refresh = async (login) => {
    const search = place().trade;
    const { trades } = await get("trades", { login, search, busted: true, limit: SHOWN });
    box.show(table(columns, trades.reverse(), { none: search ? "No trade has those words." : "Nothing has traded yet.", row }));
  };
  return box;
}
