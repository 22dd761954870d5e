// Logins, their findings, and their messages decoded.

import { call, get, path } from "../api.js";
import { h } from "../dom.js";
import { count, time, words } from "../format.js";
import { check, dialog, number } from "../forms.js";
import { choose, refreshNow } from "../place.js";
import { empty, panel, pick, searchBox, table, tag, tinted, toggle } from "../widgets.js";

const KEPT = 500;
const MOST_REFUSED = 5;

function trouble({ faults, silent, delays }) {
  const delayed = Object.values(delays).some((delay) => delay.ms || delay.jitter_ms);
  return [...faults.map(({ fault }) => words(fault.kind)), silent && "silent", delayed && "delayed"].filter(Boolean);
}

const LOGINS = [
  ["Login", (one) => [tinted("● ", one.connected ? "open" : "off"), one.login]],
  ["Wire", (one) => one.protocol.toUpperCase(), "dim"],
  ["EFIDs", (one) => one.efids.join(" "), "dim"],
  ["Peer", (one) => [one.peer, trouble(one).map((name) => [" ", tag(name, "warn")])], "wrap"],
  ["In", (one) => count(one.received), "num"],
  ["Out", (one) => count(one.sent), "num"],
  ["Findings", (one) => one.findings.length > 0 && count(one.findings.reduce((sum, found) => sum + found.count, 0)), "num warn"],
];
const FINDINGS = [
  ["Latest", (one) => time(one.last_at), "dim"],
  ["Login", (one) => one.login],
  ["Finding", (one) => words(one.kind.replace("cl_ord_id", "ClOrdID")), "warn"],
  ["Count", (one) => count(one.count), "num"],
  ["Case", (one) => [one.text, one.rule && h("div", { class: "dim" }, `${one.rule} (${one.source})`)], "wrap"],
];
const REFUSED = [
  ["Time", (one) => time(one.at), "dim"],
  ["Port", (one) => one.listener],
  ["Peer", (one) => one.peer, "dim"],
  ["Cause", (one) => one.cause, "wrap failed"],
];
const MESSAGES = [
  ["Time", (one) => time(one.time), "dim"],
  ["Way", (one) => tinted(one.direction, one.direction === "in" ? "accent" : "dim")],
  ["Seq", (one) => one.sequence, "num dim"],
  ["Message", (one) => one.name],
  ["Instrument", (one) => one.instrument],
  ["Content", (one) => (one.problem ? tinted(one.problem, "failed") : gist(one)), "clip"],
];
const FIELDS = [
  ["Tag", (field) => field.tag, "num dim"],
  ["Field", (field) => field.name],
  ["Value", (field) => [field.value, field.meaning && tinted(`  ${field.meaning}`, "dim")], "wrap"],
];
// The fields that tell a message's story, in the order of a sentence, each with the word that leads to it.
const GIST = [
  [/^(ClOrdID|CrossID)$/, ""],
  [/^OrigClOrdID$/, "for "],
  [/^ExecType$/, ""],
  [/^Side$/, ""],
  [/^OrderQty$/, ""],
  [/^Price$/, "at "],
  [/^Last(Shares|Qty)$/, "last "],
  [/^LastPx$/, "at "],
  [/^Text$/, ""],
];

function gist({ fields }) {
  return GIST.map(([name, lead]) => {
    const field = fields.find((one) => name.test(one.name));
    const value = field?.meaning || field?.value || "";
    return !/^0?\.?0*$/.test(value) && [tinted(lead, "dim"), tinted(value, field.name === "ExecType" && "accent"), " "];
  });
}

function mentions(message, search = "") {
  const text = [message.name, message.text, message.instrument, message.problem, ...message.fields.map((field) => field.meaning)];
  return search.toLowerCase().split(/\s+/).every((word) => text.join(" ").toLowerCase().includes(word));
}

function setSequences({ login, protocol, connected, sequences }) {
  const fields = [
    number("next_in", "Next from it", { placeholder: sequences.next_in ?? sequences.last_received + 1 }),
    number("next_out", "Next to it", { placeholder: sequences.next_out }),
    protocol === "boe" && number("unit", "Unit", { placeholder: "all" }),
    connected && check("log_out", "Log it out first, as it is connected", "full"),
  ];
  dialog(`Set the sequence numbers of ${login}?`, fields, "Set", (values) => call("PUT", path`connections/${login}/sequences`, values));
}

export function connections() {
  const problems = toggle("Rejects only", refreshNow);
  const numbers = h("button", { type: "button" }, "Set numbers");
  const log = panel("Messages", searchBox("search", "Search messages"), problems.element, numbers);
  const [logins, findings, decoded] = [panel("Logins"), panel("Findings"), panel("Decoded")];
  let kept = { messages: [] };

  // Only new messages are fetched. A count that fell means that the exchange has restarted.
  async function messagesOf({ login, received, sent }) {
    const last = kept.messages.at(-1)?.number;
    const follows = kept.login === login && last <= received + sent && received + sent - last < KEPT;
    const { messages } = await get(path`connections/${login}/messages`, { after: follows ? last : null, limit: KEPT });
    kept = { login, messages: [...(follows ? kept.messages : []), ...messages].slice(-KEPT) };
    return kept.messages;
  }

  function showMessages(messages, { message, search }) {
    const shown = messages.filter((one) => (one.problem || !problems.pressed()) && (!search || mentions(one, search))).reverse();
    const chosen = shown.find((one) => String(one.number) === message) ?? shown.find((one) => !/Heartbeat/.test(one.name));
    const row = (one) => pick(one === chosen, () => choose({ message: one.number }), one.problem && "problem");
    log.show(table(MESSAGES, shown, { row, none: "No messages." }));
    decoded.note(chosen?.name);
    if (!chosen) return decoded.show(empty("Choose a message."));
    decoded.show(
      chosen.problem && h("p", { class: "prose failed" }, chosen.problem),
      table(FIELDS.slice(chosen.fields.some((field) => field.tag) ? 0 : 1), chosen.fields),
      h("p", { class: "prose mono dim" }, chosen.text),
    );
  }

  async function refresh(choices) {
    const { connections: all, refused } = await get("connections");
    const chosen = [(one) => one.login === choices.login, (one) => one.connected, (one) => one.received, Boolean]
      .map((test) => all.find(test))
      .find(Boolean);
    const row = (one) => pick(one === chosen, () => choose({ login: one.login, message: "" }));
    const found = all.flatMap(({ login, findings }) => findings.map((one) => ({ ...one, login })));
    logins.show(table(LOGINS, all, { row }));
    const refusals = refused.length > 0 && [h("h3", {}, "Refused logons"), table(REFUSED, refused.slice(-MOST_REFUSED).reverse())];
    const latest = found.sort((a, b) => b.last_at - a.last_at);
    findings.show(refusals, (latest.length > 0 || !refusals) && table(FINDINGS, latest, { none: "No client has done anything wrong." }));
    if (!chosen) return;
    numbers.onclick = () => setSequences(chosen);
    log.note(`${chosen.login} · ${Object.entries(chosen.sequences).map(([name, value]) => `${words(name)} ${JSON.stringify(value)}`).join(" · ")}`);
    showMessages(await messagesOf(chosen), choices);
  }

  return { elements: [logins.element, log.element, findings.element, decoded.element], refresh };
}
