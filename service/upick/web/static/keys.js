// Make a key, and show its secret this once.

import { call, fieldsOf, onSubmit, urlOf } from "./api.js";
import { secretDialog } from "./page.js";

const form = document.querySelector("#new-key");
const dialog = secretDialog(form, "The key is made.");

onSubmit(form, async () => {
  const zones = [...form.querySelectorAll("[data-zone]:checked")].map((box) => box.value);
  const { key, role } = await call("POST", "/keys", { ...fieldsOf(form), zones: zones.length ? zones : null });
  dialog.querySelector("#secret_key").value = key;
  dialog.querySelector("#secret_link").value = urlOf(`/app/sign-in#${new URLSearchParams({ key })}`);
  dialog.showModal();
  if (role !== "terminal") return;
  const code = dialog.querySelector("#secret-code");
  code.firstElementChild.innerHTML = await call("POST", "/app/key-code", { key });
  code.hidden = false;
});
