// The operator's desk.

import { call, get, path } from "../api.js";
import { h } from "../dom.js";
import { count, time } from "../format.js";
import { place, refreshNow } from "../place.js";
import { offer, panel, table, tinted } from "../widgets.js";
import * as levers from "./levers.js";
import { crossTicket, orderTicket, responseTicket } from "./tickets.js";

const FIRST_SERIES = "XYZ301220C00100000";

function boxed(title, ...forms) {
  const box = panel(title);
  box.body.append(...forms);
  return box;
}

function ordersPanel() {
  const box = panel("Your open orders");
  const cancel = (order) => (event) => {
    event.preventDefault();
    call("DELETE", path`orders/${order.order_id}`).then(() => box.note(), (error) => box.note(error.message)).then(refreshNow);
  };
  const columns = [
    ["Side", (order) => tinted(order.side)],
    ["Open", (order) => count(order.leaves), "num"],
    ["Price", (order) => order.price, "num"],
    ["Instrument", (order) => order.name, "clip"],
    ["", (order) => h("a", { href: "#controls", onclick: cancel(order) }, "cancel")],
  ];
  box.element.classList.add("fills");
  box.refresh = async () => {
    const { orders } = await get("orders", { login: "(control)", limit: 50 });
    box.show(table(columns, orders, { row: (order) => ({ title: order.name }) }));
  };
  return box;
}

export function controls() {
  const instrument = place().instrument ?? FIRST_SERIES;
  const [response, fault, delay] = [responseTicket(), levers.faultForm(), levers.delayForm()];
  const [clock, halts, orders] = [boxed("Clock", levers.clockForm()), boxed("Halts", levers.haltForm()), ordersPanel()];
  const feedFaults = levers.feedFaultForm();
  const day = boxed("Trading day", levers.phaseForm(), levers.dayForm());
  const columns = [
    [boxed("Order", orderTicket(instrument)), orders],
    [boxed("Cross", crossTicket(instrument)), boxed("Response", response), clock],
    [halts, boxed("Away quote", levers.awayForm(instrument)), boxed("Stock", levers.stockForm()), day],
    [boxed("Login fault", fault), boxed("Distance", delay), boxed("Feed faults", feedFaults), boxed("Correct a trade", levers.correctionForm()), boxed("Bust a trade", levers.bustForm())],
  ];

  async function refresh(_, market) {
    clock.note(market.clock === "manual" ? time(market.now) : "real; serve with --clock manual");
    halts.note(market.halts.join(", ") || "none");
    day.note(`${market.date}, ${market.phase}`);
    const { running } = await get("auctions", { limit: 20 });
    const choices = running.map((one) => [one.auction_id, `${one.mechanism} ${one.side} ${one.qty} ${one.name}`]);
    // A response that is being typed must not go to whichever auction comes next.
    const aimed = response.contains(document.activeElement) && response.elements.auction_id.value;
    if (aimed && !running.some((one) => one.auction_id === aimed)) choices.unshift([aimed, `${aimed} has ended`]);
    offer(response.elements.auction_id, choices);
    const logins = (await get("connections")).connections.map((one) => [one.login, `${one.login}${one.connected ? " ●" : ""}`]);
    for (const form of [fault, delay]) offer(form.elements.login, logins);
    offer(feedFaults.elements.name, (await get("feeds")).feeds.map((one) => one.name));
    await orders.refresh();
  }

  return { elements: columns.map((boxes) => h("div", { class: "column" }, boxes.map((box) => box.element))), refresh };
}
