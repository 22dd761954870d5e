// Every login's orders, to be filled or cancelled, above their trades and the counterparty's rules.

import { call, get, path } from "../api.js";
import { h } from "../dom.js";
import { count, time } from "../format.js";
import { dialog, number, text } from "../forms.js";
import { action, filter, offer, panel, searchBox, table, tag, tinted } from "../widgets.js";
import { rulesPanel } from "./rules.js";
import { tradesPanel } from "./trades.js";

const SHOWN = 200;
const STATUSES = [["", "Any status"], "open", "filled", "cancelled", "rejected"];

function inWords(order) {
  return `${order.login}'s ${order.cl_ord_id}, to ${order.side} ${count(order.leaves)} ${order.name} at ${order.price ?? "market"}`;
}

function actions(order, box) {
  const fill = (qty) => () => {
    const fields = [number("qty", "Size", { value: qty }), text("price", "Price", { placeholder: order.working_price }), text("efid", "Contra EFID", { value: "CPTY" })];
    dialog(`Fill ${inWords(order)}?`, fields, "Fill", async (values) => {
      const done = await call("POST", path`orders/${order.order_id}/fill`, values);
      box.note(`${order.cl_ord_id} traded ${count(done.qty)} at ${done.price}`);
    });
  };
  const cancel = () =>
    dialog(`Cancel ${inWords(order)}?`, [], "Cancel order", async () => {
      await call("DELETE", path`orders/${order.order_id}`);
      box.note(`${order.cl_ord_id} is cancelled`);
    });
  const booked = order.working_price !== null;
  return [booked && action("Fill", fill(order.leaves)), booked && order.leaves > 1 && action("Part", fill(order.leaves >> 1)), action("Cancel", cancel)];
}

function status(order) {
  if (order.status === "open") return tag(order.filled ? "part filled" : "open", "accent");
  return tag(order.status, order.status === "filled" ? "passed" : order.status);
}

function remarks({ price, working_price, instructions, note, status }) {
  const terms = [...instructions, working_price !== null && working_price !== price && `working at ${working_price}`].filter(Boolean);
  const content = [terms.join(", "), terms.length > 0 && " ", tinted(note, status === "rejected" ? "failed" : "dim")];
  return h("td", { class: "clip", title: [...terms, note].join("\n") }, content);
}

export function blotter() {
  const logins = filter("login", "Login");
  const filters = [logins, filter("status", "Status", STATUSES), filter("side", "Side", [["", "Both sides"], "buy", "sell"])];
  const box = panel("Orders", ...filters, searchBox("search", "Search orders"));
  const [trades, rules] = [tradesPanel({ amendable: true }), rulesPanel()];
  const columns = [
    ["Time", (order) => time(order.entered_at), "dim"],
    ["Login", (order) => h("span", { title: `EFID ${order.efid}, capacity ${order.capacity}` }, order.login)],
    ["ClOrdID", (order) => h("div", { class: "short", title: `${order.cl_ord_id}\nOrderID ${order.order_id}` }, order.cl_ord_id)],
    ["Account", (order) => order.account, "dim"],
    ["Side", (order) => tinted(order.side)],
    ["Size", (order) => count(order.qty), "num"],
    ["Instrument", (order) => h("div", { class: "long", title: order.name }, order.name)],
    ["Price", (order) => order.price ?? "market", "num"],
    ["Status", status],
    ["Filled", (order) => order.filled > 0 && count(order.filled), "num"],
    ["Average", (order) => order.average_price, "num"],
    ["Open", (order) => order.leaves > 0 && count(order.leaves), "num"],
    ["", remarks],
    ["", (order) => order.status === "open" && actions(order, box), "buttons"],
  ];

  async function refresh({ login, status, side, search }) {
    const known = (await get("connections")).connections.map((one) => [one.login, `${one.login}${one.connected ? " ●" : ""}`]);
    offer(logins, [["", "Every login"], ...known, "(control)"], login ?? "");
    const { orders, more } = await get("blotter", { login, status, side, search, limit: SHOWN });
    const none = login || status || side || search ? "No order passes these filters." : "No orders yet. Those that your application sends appear here.";
    box.show(table(columns, orders, { none }), more && h("p", { class: "empty" }, "There are older orders. Narrow the filters to see them."));
    await trades.refresh(login ?? "*");
    await rules.refresh();
  }

  return { elements: [box.element, trades.element, rules.element], refresh };
}
