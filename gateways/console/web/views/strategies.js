// The complex order book: each strategy's best orders beside its SBBO.

import { get } from "../api.js";
import { count } from "../format.js";
import { choose } from "../place.js";
import { panel, pick, table, tinted } from "../widgets.js";
import { depthPanel, sized } from "./depth.js";
import { tradesPanel } from "./trades.js";

const SHOWN = 100;
const COLUMNS = [
  ["Symbol", (one) => one.symbol, "dim"],
  ["Strategy", (one) => [one.status === "halted" && tinted("halted ", "halted"), one.name], "wrap"],
  ["SBB", (one) => one.sbbo.bid ?? "–", "num dim"],
  ["Size", (one) => sized(one.bbo.bid_size, one.bbo.bid_customer), "num"],
  ["Bid", (one) => one.bbo.bid ?? "–", "num buy"],
  ["Ask", (one) => one.bbo.ask ?? "–", "num sell"],
  ["Size", (one) => sized(one.bbo.ask_size, one.bbo.ask_customer), "num"],
  ["SBO", (one) => one.sbbo.ask ?? "–", "num dim"],
];

export function strategies() {
  const [box, depth, tape] = [panel("Strategies"), depthPanel(), tradesPanel()];

  async function refresh(choices, market) {
    const page = await get("strategies", { offset: Math.max(market.strategies - SHOWN, 0), limit: SHOWN });
    const symbol = choices.symbol ?? page.strategies[0]?.symbol;
    const row = (one) => pick(one.symbol === symbol, () => choose({ symbol: one.symbol }));
    box.note(page.total > SHOWN ? `the latest ${SHOWN} of ${count(page.total)}` : "the SBBO is what the legs' books offer");
    box.show(table(COLUMNS, page.strategies, { row, none: "No strategy is listed yet. A complex order lists one." }));
    await depth.refresh(symbol);
    await tape.refresh();
  }

  return { elements: [box.element, depth.element, tape.element], refresh };
}
