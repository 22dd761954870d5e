// Forms whose fields are named as in the API, so that a refusal can mark the field it is about.

import { h, show } from "./dom.js";
import { refreshNow } from "./place.js";
import { offer } from "./widgets.js";

const PRICE = /price$|^bid$|^ask$|_band$|_limit$/;
// 1,000 or $1,250.50. In 1,05 the comma is not a separator of thousands, so that is left for the exchange to refuse.
const GROUPED = /^-?\$?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d+)?$/;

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

// A control for a field of the OpenAPI description. It is left out of the request while it is at its default.
export function described(name, field, width) {
  const kind = field.anyOf?.find((one) => one.type !== "null") ?? field;
  const words = field.title ?? name.replace("cl_ord_id", "ClOrdID").replace("efid", "EFID").replace(/_ms$/, ", ms").replaceAll("_", " ");
  const label = words[0].toUpperCase() + words.slice(1);
  const choices = kind.enum?.filter((choice) => choice && choice !== field.default) ?? [["true", "yes"], ["false", "no"]];
  let element;
  if (field.type === "boolean") element = check(name, label, width);
  else if (kind.enum || kind.type === "boolean") element = select(name, label, [["", field.default || "–"], ...choices], { width });
  else element = (kind.type === "string" ? text : number)(name, label, { width, placeholder: field.default || "" });
  element.title = field.description;
  element.control.checked = field.default === true;
  if (kind.type === "boolean") element.control.dataset.truth = "";
  return element;
}

// Empty fields are left out. What is not a number goes as typed, so that the exchange says what is wrong.
function read(element) {
  const values = {};
  for (const { name, type, value, checked, inputMode, dataset } of element.querySelectorAll("[name]")) {
    const figure = inputMode === "decimal" || PRICE.test(name);
    // As a price, 1,050 could be either.
    const doubtful = PRICE.test(name) && /^[^.]*,[^.]*$/.test(value);
    const typed = figure && !doubtful && GROUPED.test(value.trim()) ? value.replace(/[$,\s]/g, "") : value.trim();
    if (type === "checkbox") values[name] = checked;
    else if (typed && "truth" in dataset) values[name] = typed === "true";
    else if (typed) values[name] = inputMode === "decimal" && /^-?\d*\.?\d+$/.test(typed) ? Number(typed) : typed;
  }
  return values;
}

// A form in a dialog, which closes once `act` has succeeded. A refusal stays in it, to be put right.
export function dialog(question, fields, verb, act) {
  const box = h("dialog", { onclose: () => box.remove() }, h("p", { class: "prose" }, question));
  const inner = form(fields, { [verb]: async (values) => box.close(await act(values)) });
  const back = h("button", { type: "button", autofocus: !fields.length && "", onclick: () => box.close() }, "Back");
  inner.querySelector(".actions").append(back);
  box.append(inner);
  document.body.append(box);
  box.showModal();
  inner.querySelector("input")?.select();
  return box;
}

// Resolves to whether the user agreed. The focus starts on the way out, so a second Enter changes nothing.
export function confirmed(question, verb) {
  const box = dialog(question, [], verb, () => "yes");
  return new Promise((resolve) => box.addEventListener("close", () => resolve(box.returnValue === "yes")));
}

// Each action is a button. It is given the values, and returns what to tell the user. Enter in a field presses the
// first, unless `enter` is false because the fields do not say which is meant.
export function form(fields, actions, { enter = true } = {}) {
  const output = h("output");
  const buttons = Object.keys(actions).map((name) => h("button", { value: name }, name));
  const element = h("form", {}, fields, h("div", { class: ["actions", !enter && "equal"] }, buttons), output);
  let busy = false;
  element.onkeydown = (event) => {
    if (event.key === "Enter" && (event.repeat || (!enter && !buttons.includes(event.target)))) event.preventDefault();
  };
  element.onsubmit = async (event) => {
    event.preventDefault();
    if (busy) return;
    busy = true;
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
    busy = false;
    refreshNow();
  };
  return element;
}
