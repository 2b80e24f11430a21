// An item's form. Choosing a slot that is taken makes the two items change places.

import { call, changedFields, fieldsOf, onSubmit } from "./api.js";
import { leave } from "./page.js";

const form = document.querySelector("#item");
const preview = document.querySelector("#preview");
const swap = document.querySelector("#swap");
const holders = new Map(Object.entries(JSON.parse(form.dataset.holders)));
const values = () => ({ ...fieldsOf(form), slot: form.elements.slot.value.trim().toUpperCase() || null });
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
  await call("PUT", form.dataset.items, { items: [item, ...others] });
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
