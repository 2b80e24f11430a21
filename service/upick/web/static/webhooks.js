// Make a webhook, and show its secret this once.

import { call, fieldsOf, onSubmit } from "./api.js";
import { secretDialog } from "./page.js";

const form = document.querySelector("#new-webhook");
const dialog = secretDialog(form, "The webhook is made.");

onSubmit(form, async () => {
  const fields = fieldsOf(form);
  for (const box of form.querySelectorAll("[data-list]:checked")) (fields[box.dataset.list] ??= []).push(box.value);
  dialog.querySelector("#secret_key").value = (await call("POST", "/webhooks", fields)).secret;
  dialog.showModal();
});
