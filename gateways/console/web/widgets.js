// Panels, tables and the other small parts that views are made of.

import { h, show } from "./dom.js";
import { choose, place } from "./place.js";

export function panel(title, ...tools) {
  const note = h("span", { class: "note" });
  const body = h("div", { class: "body" });
  const head = h("header", {}, h("h2", {}, title), note, tools);
  return {
    body,
    element: h("section", { class: "panel", "aria-label": title }, head, body),
    note: (...children) => show(note, children),
    show: (...children) => show(body, children),
  };
}

export function empty(...text) {
  return h("p", { class: "empty" }, text);
}

export function tag(text, kind = text) {
  return h("span", { class: ["tag", kind] }, text);
}

export function tinted(text, kind = text) {
  return h("span", { class: kind }, text);
}

export function figures(entries) {
  const given = Object.entries(entries).filter(([, value]) => value || value === 0);
  return h("dl", { class: "figures" }, given.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))));
}

// Attributes that make a row or a cell choosable, by mouse or keyboard.
export function pick(chosen, onclick, ...kinds) {
  const onkeydown = (event) => void (event.key === "Enter" && onclick());
  return { class: ["pick", chosen && "chosen", ...kinds], tabindex: 0, onclick, onkeydown };
}

// A cell filled from one side, in proportion to `share`.
export function bar(text, share, ...kinds) {
  return h("td", { class: ["bar", "num", ...kinds], style: `--share: ${Math.round(100 * share)}%;` }, text);
}

// Each column is [heading, (item, index) => content or a whole cell, classes].
export function table(columns, items, { none = "None.", row = () => ({}), kind } = {}) {
  if (!items.length) return empty(none);
  const cell = (content, kinds) => (content?.nodeName === "TD" ? content : h("td", { class: kinds }, content));
  const headings = columns.map(([heading, , kinds]) => h("th", { class: kinds?.includes("num") && "num" }, heading));
  const rows = items.map((item, index) =>
    h("tr", row(item), columns.map(([, read, kinds]) => cell(read(item, index), kinds))),
  );
  return h("table", { class: kind }, h("thead", {}, h("tr", {}, headings)), h("tbody", {}, rows));
}

// `choices` are values, or [value, text].
export function offer(select, choices, chosen = select.value) {
  const entries = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
  show(select, entries.map(([value, text]) => h("option", { value }, text)));
  if (entries.some(([value]) => value === chosen)) select.value = chosen;
  return select;
}

// These two keep their value in the address, under `key`.
export function searchBox(key, label) {
  const box = h("input", { type: "search", "aria-label": label, placeholder: "Search", maxlength: 200, value: place()[key] });
  box.oninput = () => choose({ [key]: box.value });
  return box;
}

export function filter(key, label, choices = []) {
  const select = h("select", { "aria-label": label, onchange: () => choose({ [key]: select.value }) });
  return offer(select, choices, place()[key]);
}

// A button in a table's row.
export function action(text, onclick) {
  return h("button", { type: "button", class: "small", onclick }, text);
}

export function toggle(text, onchange) {
  const button = h("button", { type: "button", "aria-pressed": "false" }, text);
  const pressed = () => button.getAttribute("aria-pressed") === "true";
  button.onclick = () => {
    button.setAttribute("aria-pressed", String(!pressed()));
    onchange();
  };
  return { element: button, pressed };
}
