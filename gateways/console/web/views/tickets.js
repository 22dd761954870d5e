// Tickets for an order, a cross and a response.

import { call, fieldsOf, path } from "../api.js";
import { h } from "../dom.js";
import { described, form, number, select, text } from "../forms.js";
import { link } from "../place.js";

const CAPACITIES = [
  ["C", "C cust"],
  ["F", "F firm"],
  ["M", "M maker"],
  ["N", "N away MM"],
  ["B", "B broker"],
  ["U", "U pro"],
  ["J", "J JBO"],
  ["L", "L affiliate"],
];
const LEGS_HINT = "+1 XYZ301220C00100000, -1 XYZ301220C00105000";

function terms(instrument, priceLabel, efid, capacity) {
  return [
    text("instrument", "Name, OSI symbol, id, or legs", { width: "full", value: instrument, placeholder: LEGS_HINT, title: LEGS_HINT }),
    select("side", "Side", ["buy", "sell"]),
    number("qty", "Size", { value: 100 }),
    text("price", priceLabel, { placeholder: priceLabel === "Limit" && "market" }),
    text("efid", "EFID", { value: efid }),
    select("capacity", "Capacity", CAPACITIES, { value: capacity }),
  ];
}

// Every instruction that the exchange describes, so that a new order type needs nothing here. The unusual fold away.
function instructions(schema, usual) {
  const [first, rest] = [h("div", { class: "fields" }), h("div", { class: "fields" })];
  const more = h("details", { hidden: "" }, h("summary", {}, "More instructions"), rest);
  const boxesLast = ([, a], [, b]) => (a.type === "boolean") - (b.type === "boolean");
  fieldsOf(schema).then(
    (fields) => {
      for (const [name, field] of Object.entries(fields).filter(([, one]) => one.title).sort(boxesLast)) {
        (usual.includes(name) ? first : rest).append(described(name, field));
      }
      more.hidden = !rest.children.length;
    },
    (error) => first.append(h("output", { class: "failed" }, error.message)),
  );
  return [first, more];
}

function withLegs({ instrument = "", ...values }) {
  const legs = instrument.split(",").map((leg) => /^\s*([+-]\d+)\s+(.+?)\s*$/.exec(leg));
  if (!legs.every(Boolean)) return { ...values, instrument };
  return { ...values, legs: legs.map(([, ratio, instrument]) => ({ instrument, ratio: Number(ratio) })) };
}

function outcome({ order_id, status, leaves, fills, reason, auction_id }) {
  if (auction_id) return ["Auction ", h("a", { href: link("auctions", { id: auction_id }) }, auction_id), " has started."];
  const traded = fills.map((fill) => `${fill.qty} @ ${fill.price}`).join(", ");
  return [`${order_id}: ${status === "open" ? `${leaves} open` : status}`, traded && `, traded ${traded}`, `. ${reason}`];
}

export function orderTicket(instrument) {
  const fields = [
    terms(instrument, "Limit", "CPTY", "M"),
    instructions("OrderEntry", ["tif", "aon", "post_only", "coa", "stop_price", "account"]),
  ];
  return form(fields, { "Send order": async (values) => outcome(await call("POST", "orders", withLegs(values))) });
}

export function crossTicket(instrument) {
  const fields = [
    terms(instrument, "Stop", "INIT", "C"),
    select("kind", "Kind", [["aim", "AIM"], ["sam", "SAM"], ["qcc", "QCC"]]),
    text("contra_efid", "Contra EFID"),
    select("contra_capacity", "Contra capacity", CAPACITIES, { value: "F" }),
    instructions("CrossEntry", ["auto_match", "auto_match_limit", "last_priority", "sweep"]),
  ];
  return form(fields, { "Send cross": async (values) => outcome(await call("POST", "crosses", withLegs(values))) });
}

export function responseTicket() {
  const fields = [
    select("auction_id", "Running auction", [], { width: "full" }),
    number("qty", "Size", { value: 100 }),
    text("price", "Price"),
    text("efid", "EFID", { value: "RESP" }),
  ];
  return form(fields, {
    async "Send response"({ auction_id, ...values }) {
      if (!auction_id) throw new Error("No auction is running. A manual clock keeps one open for as long as you need.");
      return outcome(await call("POST", path`auctions/${auction_id}/responses`, values));
    },
  });
}
