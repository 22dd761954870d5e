// The counterparty's rules: those in force, those that come with crosspit, and a form for one's own.

import { call, fieldsOf, get, path } from "../api.js";
import { h } from "../dom.js";
import { count, duration } from "../format.js";
import { described, dialog } from "../forms.js";
import { refreshNow } from "../place.js";
import { action, offer, panel, table, tinted } from "../widgets.js";

const FILTERS = { login: "of", efid: "for", account: "on account", cl_ord_id: "named", root: "in", qty: "of size", min_qty: "from size", max_qty: "up to size" };

function inWords(rule) {
  const span = (ms) => duration(ms * 1e6);
  const filters = Object.entries(FILTERS).filter(([key]) => rule[key]).map(([key, words]) => `${words} ${rule[key]}`);
  const whom = [rule.do === "respond" && "to", rule.side, rule.do === "respond" ? "auctions" : "orders", ...filters];
  const how = [
    rule.percent < 100 && `${rule.percent}% of the size`,
    rule.after_ms > 0 && `after ${span(rule.after_ms)}`,
    rule.parts > 1 && `in ${rule.parts} parts${rule.every_ms ? ` ${span(rule.every_ms)} apart` : ""}`,
    rule.ticks_better > 0 && `${rule.ticks_better === 1 ? "a tick" : `${rule.ticks_better} ticks`} better`,
    rule.then !== "leave" && (rule.then === "bust" ? "then bust the last fill" : "then cancel the rest"),
  ];
  return [[rule.do, ...whom].filter(Boolean).join(" "), ...how].filter(Boolean).join(", ");
}

async function newRule() {
  const { do: act, name, ...rest } = await fieldsOf("Rule");
  const some = (filters) => Object.entries(rest).filter(([key]) => (key in FILTERS || key === "side") === filters).map(([key, field]) => described(key, field));
  const fields = [described("do", act), described("name", name), h("h3", {}, "Which orders"), some(true), h("h3", {}, "How"), some(false)];
  dialog("A new rule. Point at a field for its meaning.", fields, "Add rule", (values) =>
    call("POST", "counterparty/rules", values),
  );
}

export function rulesPanel() {
  const shipped = h("select", { "aria-label": "Shipped rules", class: "narrow" });
  const box = panel("Counterparty", shipped, h("button", { type: "button", onclick: newRule }, "New rule"));
  const change = (method, target) => call(method, target).then(() => box.note(), (error) => box.note(error.message)).then(refreshNow);
  shipped.onchange = () => {
    change("POST", path`counterparty/shipped/${shipped.value}`);
    shipped.value = "";
  };
  const columns = [
    ["Rule", ({ rule }) => rule.name, "dim"],
    ["Does", ({ rule, problem }) => [inWords(rule), problem && h("div", {}, tinted(problem, "failed"))], "wrap"],
    ["Orders", ({ orders }) => count(orders), "num"],
    ["", ({ rule }) => action("Remove", () => change("DELETE", path`counterparty/rules/${rule.name}`)), "buttons"],
  ];
  box.refresh = async () => {
    const found = await get("counterparty/rules");
    offer(shipped, [["", "Use a shipped rule"], ["all", "all of them"], ...found.shipped.map((rule) => [rule.name, inWords(rule)])]);
    box.show(table(columns, found.rules, { none: "No rules. A rule fills, rejects, cancels or answers orders as they arrive." }));
  };
  return box;
}
