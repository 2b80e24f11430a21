// A zone's form, and the drawing that follows it.

import { NO_ANSWER, Refusal, call, changedFields, element, fieldsOf, onSubmit } from "./api.js";
import { leave } from "./page.js";

const PAUSE_MS = 120;
const DRAWN = ["side_columns", "end_columns", "stillage_width", "gap", "fixed_base_x"];

const form = document.querySelector("#settings");
const preview = document.querySelector("#preview");
const known = form.dataset.zone;
const blockedField = form.elements.blocked_slots;
const blocked = () => [...new Set(blockedField.value.toUpperCase().split(/[\s,;]+/).filter(Boolean))];
const settings = () => ({ ...fieldsOf(form), blocked_slots: blocked() });
const before = settings();
let [turn, pause] = [0, 0];

function showBlocked() {
  const slots = new Set(blocked());
  for (const slot of preview.querySelectorAll(".slot")) slot.classList.toggle("blocked", slots.has(slot.dataset.slot));
}

async function draw() {
  const own = ++turn;
  const given = DRAWN.filter((name) => form.elements[name].value);
  const fields = JSON.stringify(Object.fromEntries(given.map((name) => [name, Number(form.elements[name].value)])));
  const response = await fetch(`/app/zone-preview?${new URLSearchParams({ fields, name: known })}`).catch(() => null);
  const drawing = response?.ok && !response.redirected && (await response.text());
  if (own !== turn) return;
  if (!drawing) return preview.replaceChildren(element("p", { className: "notice warn" }, NO_ANSWER));
  preview.innerHTML = drawing;
  showBlocked();
}

async function checkNew(name) {
  if (!name || name.includes("/") || /^\.\.?$/.test(name)) {
    throw new Refusal({ detail: "A zone's name cannot hold a slash, or be only spaces or dots." });
  }
  // The same request creates a zone and changes one.
  const { zones } = await call("GET", "/zones");
  if (zones.some((zone) => zone.name === name)) {
    throw new Refusal({ detail: `There is a zone called ${name} already. Choose another name.` });
  }
}

onSubmit(form, async () => {
  const { name = known, ...fields } = settings();
  const address = `/zones/${encodeURIComponent(name)}`;
  if (known) {
    const { side_columns, end_columns } = await call("GET", address);
    await call("PUT", address, { side_columns, end_columns, ...changedFields(fields, before) });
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
  blockedField.value = (others.length < blocked().length ? others : [...others, slot]).join(", ");
  showBlocked();
});

const ownTimezone = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (!known && [...form.elements.timezone.list.options].some((option) => option.value === ownTimezone)) {
  form.elements.timezone.value = ownTimezone;
}
draw();
