// A drawing that the service makes of what is being typed.

import { NO_ANSWER, element, urlOf } from "./api.js";

let turn = 0;

/** Show a notice instead, and drop any drawing that is still on its way. */
export function showInstead(preview, look, words) {
  turn++;
  preview.replaceChildren(element("p", { className: look }, words));
}

/** Whether the drawing is shown. One that a later request has overtaken is not. */
export async function showDrawing(preview, address, options) {
  const own = ++turn;
  const response = await fetch(urlOf(address), options).catch(() => null);
  const drawing = response?.ok && !response.redirected && (await response.text());
  if (own !== turn) return false;
  if (drawing) preview.innerHTML = drawing;
  else showInstead(preview, "notice warn", NO_ANSWER);
  return Boolean(drawing);
}
