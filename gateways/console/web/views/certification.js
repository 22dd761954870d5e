// Guided certification: one instruction at a time, and every test's result.

import { call, find, get, send } from "../api.js";
import { h } from "../dom.js";
import { count, words } from "../format.js";
import { form, select, text } from "../forms.js";
import { choose, refreshNow } from "../place.js";
import { empty, offer, panel, pick, table, tag, tinted } from "../widgets.js";

const TESTS = [
  ["Result", (test) => tinted(test.status)],
  ["Warnings", (test) => test.findings.length > 0 && tinted(count(test.findings.length), "warn"), "num"],
  ["Test", (test) => test.title, "wrap"],
  ["Tries", (test) => test.attempts > 1 && test.attempts, "num dim"],
];
const TRANSCRIPT = [
  ["ms", (line) => count(line.ms), "num dim"],
  ["What", (line) => tinted(line.kind, line.kind === "in" ? "accent" : "dim")],
  ["Transcript", (line) => line.text, "wrap"],
];

const listed = (typed) => String(typed ?? "").split(",").map((word) => word.trim()).filter(Boolean);

function tally({ passed, failed, skipped, warnings }) {
  const more = [skipped > 0 && `${skipped} skipped`, warnings > 0 && `${warnings} warning${warnings > 1 ? "s" : ""}`];
  return [`${passed} passed`, `${failed} failed`, ...more.filter(Boolean)].join(", ");
}

function download(name) {
  return async () => {
    const href = URL.createObjectURL(await (await send("GET", `certification/${name}`)).blob());
    h("a", { href, download: name }).click();
    URL.revokeObjectURL(href);
  };
}

function runForm() {
  const fields = [
    select("suite", "Suite", [], { width: "half" }),
    text("login", "Login", { width: "half", placeholder: "the first" }),
    text("skip", "Skip", { width: "half", placeholder: "mass_cancel, aon" }),
    text("series", "Your own series", { width: "half", placeholder: "SPY 301220C00600000" }),
  ];
  return form(fields, {
    async Start({ suite, login, skip, series }) {
      await call("POST", "certification/run", { suites: [suite], guided: true, logins: listed(login), skip: listed(skip), series: listed(series) });
      choose({ test: "" });
    },
    Stop: async () => void (await call("DELETE", "certification/run")),
    "Save report": download("report.html"),
    "Save JUnit": download("report.xml"),
  });
}

function replyForm({ id, action, reply }) {
  const state = async (values) => void (await call("POST", "certification/statement", { ...values, id }));
  if (action === "failed") return form([], { "Try again": () => state({ retry: "yes" }), "Next test": () => state({ retry: "no" }) });
  const fields = Object.entries(reply ?? {}).map(([name, hint]) => text(name, `${words(name)}: ${hint}`, { width: "half" }));
  const giveUp = { "Give up on this test": () => state({ error: "given up in the console" }) };
  return form(fields, reply ? { [fields.length ? "State" : "Ready"]: state, ...giveUp } : giveUp);
}

function explain({ summary, instruction, rule, expected, actual, rows, wire }) {
  const columns = [
    ["Field", (row) => row.field],
    [`Expected ${expected}`, (row) => row.expected],
    [`Actual ${actual}`, (row) => row.actual, "wrap"],
  ];
  return [
    h("p", { class: "prose failed" }, summary),
    instruction && h("p", { class: "prose" }, tinted("Told: ", "dim"), instruction),
    rule && h("p", { class: "prose" }, tinted("Rule: ", "dim"), rule),
    rows.length > 0 && table(columns, rows, { row: (row) => ({ class: row.differs && "problem" }) }),
    wire.length > 0 && h("p", { class: "prose mono" }, wire.map((field) => [h(field.differs ? "mark" : "span", {}, field.text), " "])),
  ];
}

export function certification() {
  let [asked, shown] = [];
  const retry = h("button", { hidden: "" }, "Retry");
  const [run, now, tests, detail] = [panel("Certification"), panel("Instruction"), panel("Tests"), panel("Test", retry)];
  const start = runForm();
  run.body.append(start);
  retry.onclick = () =>
    call("POST", "certification/retry", { suite: shown.suite, test: shown.name }).then(refreshNow, (error) => detail.note(error.message));

  // The form is built once for each instruction, so that what is being typed into it stays.
  async function instruct(report) {
    const instruction = report && !report.finished && (await get("certification/instruction", { wait: 0.05 }));
    const state = instruction ? instruction.id : report?.finished ? `${report.passed}/${report.failed}` : "none";
    if (state === asked) return;
    asked = state;
    now.note(instruction?.test);
    if (instruction) now.body.replaceChildren(h("p", { class: "prose instruction" }, instruction.text), replyForm(instruction));
    else if (report) now.body.replaceChildren(h("p", { class: ["prose instruction", report.ok ? "passed" : "failed"] }, [`${tally(report)}.`, ...report.scope].join(" ")));
    else now.body.replaceChildren(empty("Choose a suite and start. You do what each test asks in your own software, and the exchange grades what it sees on the wire."));
  }

  function showTest(test) {
    shown = test;
    retry.hidden = !["passed", "failed", "skipped"].includes(test?.status);
    detail.note(test && `${test.suite} / ${test.name}`);
    if (!test) return detail.show(empty("No run has started."));
    detail.show(
      h("p", { class: "prose" }, tag(test.status), " ", test.title),
      test.failure ? explain(test.failure) : h("p", { class: "prose dim" }, test.rule),
      test.findings.map((finding) => h("p", { class: "prose warn" }, finding)),
      table(TRANSCRIPT, test.transcript, { none: "" }),
    );
  }

  async function refresh(choices) {
    if (!start.elements.suite.length) {
      const suites = Object.entries(await get("certification/suites"));
      offer(start.elements.suite, suites.map(([name, some]) => [name, `${name} (${some.length} tests)`]));
    }
    const report = await find("certification/run");
    const all = report?.tests ?? [];
    const key = (test) => `${test.suite}/${test.name}`;
    const chosen = all.find((test) => key(test) === choices.test) ?? all.find((test) => test.status === "running") ?? all.findLast((test) => test.status !== "pending");
    tests.note(report && `${tally(report)}, of ${all.length}`);
    tests.show(table(TESTS, all, { row: (test) => pick(test === chosen, () => choose({ test: key(test) })), none: "No run has started." }));
    showTest(chosen);
    await instruct(report);
  }

  return { elements: [run.element, now.element, tests.element, detail.element], refresh };
}
