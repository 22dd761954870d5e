// The checklist of `crosspit certify watch`: what has been seen, what is left, and what went wrong.

import { get } from "../api.js";
import { h } from "../dom.js";
import { empty, figures, panel, table, tag } from "../widgets.js";

const STATES = { failed: ["failed", "failed"], not_seen: ["not seen", "pending"], passed: ["passed", "passed"] };
const ORDER = Object.keys(STATES);

const ITEMS = [
  ["State", (item) => tag(...STATES[item.status])],
  ["Item", (item) => `${item.suite} ${item.name}${item.required ? " (required)" : ""}`, "dim"],
  ["The application", (item) => item.title],
  ["To show it", (item) => (item.status === "not_seen" ? item.rule : ""), "wrap dim"],
];
const FINDINGS = [
  ["Kind", (found) => tag(found.severity, found.severity === "error" ? "failed" : "halted")],
  ["Time", (found) => found.place, "dim"],
  ["Finding", (found) => [found.cause, h("div", { class: "dim" }, `${found.rule} [${found.check}]`), h("code", { class: "dim" }, found.message.replaceAll("|", "| "))], "wrap"],
];
const TROUBLE = [
  ["After", (one) => `${one.seconds.toFixed(1)} s`, "num dim"],
  ["Login", (one) => one.login],
  ["Trouble", (one) => one.trouble, "wrap"],
];

export function watch() {
  const [list, findings, trouble] = [panel("Checklist"), panel("Findings"), panel("Trouble")];

  async function refresh() {
    const { report, trouble: caused } = await get("certification/watch");
    const errorsFirst = (report?.findings ?? []).toSorted((a, b) => a.severity.localeCompare(b.severity));
    findings.show(table(FINDINGS, errorsFirst, { none: "Nothing has been found." }));
    trouble.show(table(TROUBLE, caused.toReversed(), { none: "None has been caused." }));
    if (!report) {
      list.note();
      list.show(empty("Run ", h("code", {}, "crosspit certify watch"), " and open the address that it prints. It grades an unchanged application."));
      return;
    }
    const items = report.tests.toSorted((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status));
    list.note(report.about.Login ?? "waiting for the application to connect");
    list.show(
      figures({ Passed: report.passed, Failed: report.failed, "Not seen": report.not_seen, Errors: report.errors, Warnings: report.warnings, Profile: report.about.Profile }),
      table(ITEMS, items),
    );
  }

  return { elements: [list.element, findings.element, trouble.element], refresh };
}
