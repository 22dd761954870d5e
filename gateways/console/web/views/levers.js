// Forms that change the market, its surroundings, and what clients have to put up with.

import { call, path } from "../api.js";
import { time, words } from "../format.js";
import { check, confirmed, form, number, select, text } from "../forms.js";

const FAULTS = ["disconnect", "logout", "silence", "skip_sequence", "lower_sequence", "duplicate", "fragment", "delay", "reject", "cancel"];

// A value that goes in the path cannot be left for the exchange to miss.
function needed(value, field) {
  if (!value) throw Object.assign(new Error(`${field}: is required`), { field });
  return value;
}

export function phaseForm() {
  const enter = (phase) => async () => `The market is ${(await call("POST", `market/${phase}`)).phase}.`;
  const close = async () => (await confirmed("Close the market? Day orders expire.", "Close")) && enter("close")();
  const open = async (values) => `The market is ${(await call("POST", "market/open", values)).phase}, in its ${values.session} session.`;
  const sessions = ["regular", ["closing", "closing: elects at-the-close orders"], "global", "curb"];
  const fields = [select("session", "Session to open", sessions, { width: "full" })];
  return form(fields, { Open: open, "Pre-open": enter("preopen"), Close: close }, { enter: false });
}

export function haltForm() {
  const change = (verb) => async (values) => {
    const { halts } = await call("POST", `market/${verb}`, values);
    return `Halted: ${halts.join(", ") || "nothing"}.`;
  };
  const fields = [text("target", "Series, strategy, root or underlying", { width: "full", value: "XYZ" })];
  const mark = (stale) => async (values) => {
    await call("POST", "market/stale", { ...values, stale });
    return `The NBBO of ${values.target} is ${stale ? "stale" : "fresh"}.`;
  };
  return form(fields, { Halt: change("halt"), Resume: change("resume"), "Stale NBBO": mark(true), Fresh: mark(false) }, { enter: false });
}

export function clockForm() {
  const step = async (body) => `It is ${time((await call("POST", "clock/step", body)).now)}.`;
  return form([number("ms", "Milliseconds", { value: 10, width: "half" })], { Step: step, "To the auction's end": () => step({}) });
}

export function dayForm() {
  const actions = {
    async "Next day"() {
      if (!(await confirmed("End the day, and log everyone out?", "End the day"))) return;
      return `The trade date is ${(await call("POST", "market/roll")).date}.`;
    },
    async Reset(values) {
      if (!(await confirmed("Cancel every order and auction?", "Reset"))) return;
      await call("POST", "market/reset", values);
      return "The market is clean.";
    },
  };
  return form([check("sessions", "A reset also restarts sequence numbers", "full")], actions, { enter: false });
}

export function awayForm(instrument) {
  const fields = [
    text("instrument", "Series", { width: "full", value: instrument }),
    text("bid", "Bid"),
    text("ask", "Ask"),
    number("size", "Size", { value: 1000 }),
  ];
  return form(fields, {
    async "Set quote"({ instrument, size, ...prices }) {
      await call("PUT", path`away/${needed(instrument, "instrument")}`, { ...prices, bid_size: size, ask_size: size });
      return "The away quote is set.";
    },
  });
}

export function stockForm() {
  const fields = [
    text("ticker", "Ticker", { value: "XYZ" }),
    text("bid", "Bid"),
    text("ask", "Ask"),
    text("lower_band", "Lower band"),
    text("upper_band", "Upper band"),
    check("short_sale_test", "Reg SHO"),
  ];
  return form(fields, {
    async "Set stock"({ ticker, ...values }) {
      await call("PUT", path`stocks/${needed(ticker, "ticker")}`, values);
      return "The stock is set.";
    },
  });
}

export function correctionForm() {
  const fields = [text("exec_id", "ExecID"), text("price", "New price"), number("qty", "New size")];
  return form(fields, {
    async Correct({ exec_id, ...values }) {
      const target = path`trades/${needed(exec_id, "exec_id")}/correct`;
      const terms = [values.qty && `size ${values.qty}`, values.price && `price ${values.price}`].filter(Boolean).join(" and ");
      if (terms && !(await confirmed(`Give trade ${exec_id} ${terms}?`, "Correct"))) return;
      await call("POST", target, values);
      return `Trade ${exec_id} is corrected to ${terms}. Both parties are told.`;
    },
  });
}

export function bustForm() {
  return form([text("exec_id", "ExecID")], {
    async Bust({ exec_id }) {
      const target = path`trades/${needed(exec_id, "exec_id")}/bust`;
      if (!(await confirmed(`Bust trade ${exec_id}? This cannot be undone.`, "Bust"))) return;
      await call("POST", target);
      return `Trade ${exec_id} is busted. Both parties are told.`;
    },
  });
}

export function faultForm() {
  const fields = [
    select("login", "Login", [], { width: "half" }),
    select("kind", "Fault", FAULTS.map((kind) => [kind, words(kind)]), { width: "half" }),
    number("probability", "Probability", { placeholder: "once" }),
    number("ms", "Length, ms"),
    number("seed", "Seed", { placeholder: 0 }),
  ];
  return form(fields, {
    async Inject({ login, ...fault }) {
      await call("POST", path`connections/${login}/faults`, fault);
      return `Injected for ${login}: ${words(fault.kind)}.`;
    },
    async Clear({ login }) {
      await call("DELETE", path`connections/${login}/faults`);
      return `${login} has no faults.`;
    },
  });
}

export function delayForm() {
  const fields = [select("login", "Login", []), number("ms", "One way, ms"), number("jitter_ms", "Jitter, ms")];
  return form(fields, {
    async "Set delay"({ login, ...delay }) {
      await call("PUT", path`connections/${login}/delay`, { inbound: delay, outbound: delay });
      return `${login} is ${delay.ms ?? 0} ms away.`;
    },
  });
}

export function feedFaultForm() {
  const chance = (name, label) => number(name, label, { placeholder: "0 to 1" });
  const fields = [
    select("name", "Feed", [], { width: "half" }),
    select("line", "Line", [["", "both"], "A", "B"], { width: "half" }),
    chance("loss", "Loss"),
    chance("duplication", "Duplication"),
    chance("reordering", "Reordering"),
  ];
  return form(fields, {
    async "Set faults"({ name, line, ...faults }) {
      await (line ? call("PATCH", path`feeds/${name}/lines/${line}`, { faults }) : call("PUT", path`feeds/${name}/faults`, faults));
      return `Set for every subscriber to ${name}${line ? `, line ${line}` : ""}.`;
    },
  });
}
