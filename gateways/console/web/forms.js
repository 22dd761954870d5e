// Forms whose fields are named as in the API, so that a refusal can mark the field it is about.

import { h, show } from "./dom.js";
import { refreshNow } from "./place.js";
import { offer } from "./widgets.js";

function labelled(label, control, width) {
  return h("label", { class: width }, label, control);
}

export function text(name, label, { width, ...attributes } = {}) {
  return labelled(label, h("input", { name, autocomplete: "off", spellcheck: "false", ...attributes }), width);
}

export function number(name, label, options = {}) {
  return text(name, label, { inputmode: "decimal", ...options });
}

export function select(name, label, choices, { width, value } = {}) {
  return labelled(label, offer(h("select", { name }), choices, value), width);
}

export function check(name, label, width) {
  return h("label", { class: ["check", width] }, h("input", { name, type: "checkbox" }), label);
}

// Empty fields are left out. What is not a number goes as typed, so that the exchange says what is wrong.
function read(element) {
  const values = {};
  for (const { name, type, value, checked, inputMode } of element.querySelectorAll("[name]")) {
    const typed = value.trim();
    if (type === "checkbox") values[name] = checked;
    else if (typed) values[name] = inputMode === "decimal" && /^-?\d*\.?\d+$/.test(typed) ? Number(typed) : typed;
  }
  return values;
}

// Each action is a button. It is given the values, and returns what to tell the user.
export function form(fields, actions) {
  const output = h("output");
  const buttons = Object.keys(actions).map((name) => h("button", { value: name }, name));
  const element = h("form", {}, fields, h("div", { class: "actions" }, buttons), output);
  element.onsubmit = async (event) => {
    event.preventDefault();
    element.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
    show(output);
    try {
      const told = await actions[event.submitter.value](read(element));
      output.className = "passed";
      show(output, told);
    } catch (error) {
      output.className = "failed";
      show(output, error.message);
      element.elements.namedItem(error.field ?? "")?.setAttribute("aria-invalid", "true");
    }
    refreshNow();
  };
  return element;
}
