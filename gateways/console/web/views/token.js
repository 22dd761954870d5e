// Asks for the exchange's token.

import { get, setToken } from "../api.js";
import { form, text } from "../forms.js";
import { panel } from "../widgets.js";

export function token() {
  const box = panel("This exchange needs its token");
  const fields = [text("token", "The value of http.token", { type: "password", width: "full", autofocus: "" })];
  box.body.append(
    form(fields, {
      async Continue({ token = "" }) {
        setToken(token);
        await get("market");
      },
    }),
  );
  return { elements: [box.element] };
}
