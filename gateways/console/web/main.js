// Shows the view that the address names, and keeps it up to date.

import { ApiError, get } from "./api.js";
import { h, show } from "./dom.js";
import { ZONES, count, setZone, time, zone } from "./format.js";
import { link, place } from "./place.js";
import { auctions } from "./views/auctions.js";
import { blotter } from "./views/blotter.js";
import { certification } from "./views/certification.js";
import { chain } from "./views/chain.js";
import { connections } from "./views/connections.js";
import { controls } from "./views/controls.js";
import { feeds } from "./views/feeds.js";
import { latency } from "./views/latency.js";
import { strategies } from "./views/strategies.js";
import { token } from "./views/token.js";
import { watch } from "./views/watch.js";
import { offer, tag, tinted } from "./widgets.js";

// A view is a function that returns its elements and an async refresh(choices, market).
const VIEWS = { chain, blotter, strategies, auctions, connections, feeds, controls, watch, certification, latency };
const PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 5000;
// After a refresh the page rests this many times as long as it took, so a busy exchange is asked less.
const REST = 8;

const [nav, status, trouble, main] = ["nav", "#status", "#trouble", "main"].map((name) => document.querySelector(name));
let mounted = {};
let wake = () => {};
let due = false;

function mount(name, view) {
  if (mounted.name === name) return;
  mounted = { name, ...view() };
  main.className = name;
  main.replaceChildren(...mounted.elements);
  const tab = (to) => h("a", { href: link(to), "aria-current": to === name && "page" }, to[0].toUpperCase() + to.slice(1));
  show(nav, Object.keys(VIEWS).map(tab));
}

function showStatus(market) {
  const figure = (number, what) => h("span", { class: "dim" }, tinted(count(number), "mono line5"), ` ${what}`);
  show(
    status,
    figure(market.open_orders, "orders"),
    figure(market.connected, "connected"),
    market.halts.length > 0 && tag(`${market.halts.length} halted`, "halted"),
    market.clock === "manual" && tag("manual clock", "warn"),
    market.stale.length > 0 && tag(`${market.stale.length} stale`, "halted"),
    h("span", { title: "The profile" }, tag(market.profile, market.profile === "lenient" ? "dim" : "accent")),
    tag(market.phase === "open" && market.session !== "regular" ? market.session : market.phase, market.phase),
    h("span", { class: "mono", title: `Trade date ${market.date}` }, time(market.now).slice(0, market.clock === "manual" ? 12 : 8)),
  );
}

function complain(text) {
  trouble.hidden = !text;
  main.classList.toggle("stale", Boolean(text));
  show(trouble, text);
}

async function refresh() {
  try {
    const market = await get("market");
    const { view, ...choices } = place();
    const name = Object.hasOwn(VIEWS, view) ? view : "chain";
    showStatus(market);
    mount(name, VIEWS[name]);
    await mounted.refresh(choices, market);
    complain("");
  } catch (error) {
    if (error.status === 401) mount("token", token);
    const lost = error.name === "TimeoutError" || /fetch|load failed/i.test(error.message);
    complain(error.status === 401 ? "" : lost ? "The exchange does not answer. Trying again." : error.message);
    if (!lost && !(error instanceof ApiError)) reportError(error);
  }
}

function hurry() {
  due = true;
  wake();
}

const zones = offer(document.querySelector("#zone"), Object.keys(ZONES), zone());
zones.onchange = () => hurry(setZone(zones.value));

for (const event of ["hashchange", "refresh", "visibilitychange", "resize"]) addEventListener(event, hurry);

for (;;) {
  const began = performance.now();
  due = false;
  if (!document.hidden) await refresh();
  const pause = Math.min(Math.max(PAUSE_MS, REST * (performance.now() - began)), LONGEST_PAUSE_MS);
  if (!due) await new Promise((resolve) => setTimeout((wake = resolve), pause));
}
