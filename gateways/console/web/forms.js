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

// Resolves to whether the user agreed. The focus starts on the way out, so a second Enter changes nothing.
export function confirmed(question, verb) {
  const buttons = [h("button", { value: "yes" }, verb), h("button", { value: "", autofocus: "" }, "Back")];
  const box = h("dialog", {}, h("p", { class: "prose" }, question), h("div", { class: "actions" }, buttons));
  for (const button of buttons) button.onclick = () => box.close(button.value);
  document.body.append(box);
  box.showModal();
  return new Promise((resolve) => {
    box.onclose = () => resolve(box.remove() ?? box.returnValue === "yes");
  });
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
