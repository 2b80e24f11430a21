// An item's form. Choosing a slot that is taken makes the two items change places.

import { call, changedFields, fieldsOf, onSubmit } from "./api.js";
import { leave } from "./page.js";

const form = document.querySelector("#item");
const preview = document.querySelector("#preview");
const swap = document.querySelector("#swap");
const holders = new Map(Object.entries(JSON.parse(form.dataset.holders)));
const anyway = document.querySelector("#anyway");
const codes = [...form.elements.slot.list.options].map((option) => option.value);
const asWritten = (typed) => (codes.includes(typed) ? typed : (codes.find((code) => code.toUpperCase() === typed.toUpperCase()) ?? typed));
const values = () => ({
  ...fieldsOf(form),
  slot: asWritten(form.elements.slot.value.trim()) || null,
  barcodes: form.elements.barcodes.value.split("\n").map((code) => code.trim()).filter(Boolean),
});
const before = values();

function displaced() {
  const { slot, sku = form.dataset.sku } = values();
  return holders.get(slot) === sku ? undefined : holders.get(slot);
}

function showSlot() {
  const [{ slot }, other] = [values(), displaced()];
  for (const drawn of preview.querySelectorAll(".slot")) drawn.classList.toggle("chosen", drawn.dataset.slot === slot);
  swap.hidden = other === undefined;
  swap.textContent = `${slot} holds ${other}, which will ${before.slot ? `move to ${before.slot}` : "be left without a slot"}.`;
}

onSubmit(form, async () => {
  const item = { sku: form.dataset.sku, ...changedFields(values(), before) };
  const others = displaced() === undefined ? [] : [{ sku: displaced(), slot: before.slot }];
  const address = `${form.dataset.items}?protect_plan=${!anyway.control.checked}`;
  await call("PUT", address, { items: [item, ...others] }).catch((error) => {
    if (error.problem?.code === "plan_under_way") anyway.hidden = false;
    throw error;
  });
  return leave("The item is saved.", form.dataset.sku ? undefined : `?${new URLSearchParams({ sku: item.sku })}`);
});

preview.addEventListener("click", (event) => {
  const slot = event.target.closest(".slot")?.dataset.slot;
  if (!slot) return;
  event.preventDefault();
  form.elements.slot.value = slot;
  showSlot();
});

form.addEventListener("input", showSlot);
showSlot();
