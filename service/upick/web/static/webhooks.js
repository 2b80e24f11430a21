// Make a webhook, and show its secret this once.

import { call, fieldsOf, onSubmit } from "./api.js";
import { leave } from "./page.js";

const form = document.querySelector("#new-webhook");
const dialog = document.querySelector("#secret");

onSubmit(form, async () => {
  const fields = fieldsOf(form);
  for (const box of form.querySelectorAll("[data-list]:checked")) (fields[box.dataset.list] ??= []).push(box.value);
  dialog.querySelector("#secret_key").value = (await call("POST", "/webhooks", fields)).secret;
  dialog.showModal();
});

dialog.addEventListener("focusin", ({ target }) => target.select?.());
dialog.addEventListener("close", () => {
  form.reset();
  leave("The webhook is made.");
});
