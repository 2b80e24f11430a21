// A zone's form, and the drawing that follows it.

import { call, changedFields, fieldsOf, onSubmit, zoneAddress } from "./api.js";
import { checkNew } from "./new-zone.js";
import { leave } from "./page.js";
import { showDrawing } from "./preview.js";

const PAUSE_MS = 120;
const DRAWN = ["side_columns", "end_columns", "stillage_width", "gap", "fixed_base_x", "base_clearance"];

const form = document.querySelector("#settings");
const preview = document.querySelector("#preview");
const known = form.dataset.zone;
const blockedField = form.elements.blocked_slots;
const codes = new Set(JSON.parse(form.dataset.codes));
const SEPARATORS = /[\s,;]+/;
// A site's own codes may hold spaces or commas, and then stand one a line.
const codesIn = (line) => (codes.has(line.trim()) ? [line.trim()] : line.split(SEPARATORS).filter(Boolean));
const blocked = () => [...new Set(blockedField.value.split("\n").flatMap(codesIn).map((code) => (codes.has(code) ? code : code.toUpperCase())))];
const writeBlocked = (slots) => (blockedField.value = slots.join(slots.some((code) => SEPARATORS.test(code)) ? "\n" : ", "));
writeBlocked(blocked());
const settings = () => ({ ...fieldsOf(form), blocked_slots: blocked() });
const before = settings();
let pause = 0;

function showBlocked() {
  const slots = new Set(blocked());
  for (const slot of preview.querySelectorAll(".slot")) slot.classList.toggle("blocked", slots.has(slot.dataset.slot));
}

async function draw() {
  const given = DRAWN.filter((name) => form.elements[name]?.value);
  const fields = JSON.stringify(Object.fromEntries(given.map((name) => [name, Number(form.elements[name].value)])));
  if (await showDrawing(preview, `/app/zone-preview?${new URLSearchParams({ fields, name: known })}`)) showBlocked();
}

onSubmit(form, async () => {
  const { name = known, ...fields } = settings();
  const address = zoneAddress(name);
  if (known) {
    await call("PUT", address, changedFields(fields, before));
    if (fields.history_days !== before.history_days) await call("POST", `${address}/correlations?limit=1`);
    return leave("The settings are saved.");
  }
  await checkNew(name);
  await call("PUT", address, fields);
  return leave("The zone is created.", `/app${address}`);
});

form.addEventListener("input", ({ target }) => {
  if (target === blockedField) showBlocked();
  if (!DRAWN.includes(target.name)) return;
  clearTimeout(pause);
  pause = setTimeout(draw, PAUSE_MS);
});

preview.addEventListener("click", ({ target }) => {
  const slot = target.closest(".slot")?.dataset.slot;
  if (!slot || blockedField.matches(":disabled")) return;
  const others = blocked().filter((other) => other !== slot);
  writeBlocked(others.length < blocked().length ? others : [...others, slot]);
  showBlocked();
});

const ownTimezone = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (!known && [...form.elements.timezone.list.options].some((option) => option.value === ownTimezone)) {
  form.elements.timezone.value = ownTimezone;
}
draw();
