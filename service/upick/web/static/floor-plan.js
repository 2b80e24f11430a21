// A floor plan's forms, and the drawing that follows them. The draft lives here until it is saved.

import { NO_ANSWER, PAGE_HEADER, Refusal, answerOf, call, counted, element, fieldsOf, onSubmit, urlOf, zoneAddress } from "./api.js";
import { baysOf, codesByList, codesByPattern, newBays, rounded } from "./floor-plan-slots.js";
import { checkNew } from "./new-zone.js";
import { leave } from "./page.js";
import { showDrawing, showInstead } from "./preview.js";

const SHELVES = { L: "Left", E: "End", R: "Right" };
const USUAL = { stacks: { levels: 2, pitch: 1.8 }, shelving: { levels: 5, pitch: 1 } };
const START = { length: 1, width: 3, slots: [] };

const [form, bays, codes, slotForm, file, preview] = ["floor-plan", "bays", "codes", "slot", "file", "preview"].map((id) => document.getElementById(id));
const known = form.dataset.zone;
const stored = () => call("GET", `${zoneAddress(known)}/floor-plan`);
let [slots, chosen, isChanged, before] = [[], null, false, ""];

function draft() {
  const { length, width } = fieldsOf(form);
  return { length, width, slots: slots.map(({ pitch, ...slot }) => slot) };
}

function fill(target, values) {
  for (const [name, value] of Object.entries(values)) target.elements.namedItem(name).value = value ?? "";
}

function open(plan) {
  slots = plan.slots;
  fill(form, { length: plan.length, width: plan.width });
}

function choose(slot) {
  chosen = slots.includes(slot) ? slot : null;
  slotForm.hidden = !chosen;
  for (const drawn of preview.querySelectorAll(".slot")) drawn.classList.toggle("chosen", drawn.dataset.slot === chosen?.code);
  if (chosen) fill(slotForm, { code: slot.code, slot_size: slot.size, slot_max_weight: slot.max_weight, reach_penalty: slot.reach_penalty });
}

function remove(gone) {
  const removed = new Set(gone);
  slots = slots.filter((slot) => !removed.has(slot));
  change();
}

function rowOf({ columns }) {
  const [[first], last] = [columns[0], columns.at(-1)];
  const built = `${counted(columns.length, last.some((slot) => slot.stacked) ? "stack" : "column")} of ${counted(last.length, "level")}`;
  const button = (words, gone) => element("button", { className: "small", onclick: () => remove(gone) }, words);
  return element("tr", {},
    element("th", {}, SHELVES[first.shelf]),
    element("td", {}, [built, first.size].filter(Boolean).join(", "), element("br"), element("small", {}, `${first.code} to ${last.at(-1).code}`)),
    element("td", {}, element("div", { className: "row end" }, columns.length > 1 ? button("One fewer", last) : null, button("Remove", columns.flat()))),
  );
}

async function draw() {
  const nothing = element("tr", {}, element("td", { className: "muted" }, "None yet."));
  document.querySelector("#runs").replaceChildren(...(slots.length ? baysOf(slots).map(rowOf) : [nothing]));
  choose(chosen);
  if (!slots.length) return showInstead(preview, "muted", "Add the first bays, and they are drawn here.");
  const headers = { ...PAGE_HEADER, "Content-Type": "application/json" };
  const body = JSON.stringify({ zone: known || null, floor_plan: draft() });
  if (await showDrawing(preview, "/app/floor-plan-preview", { method: "POST", headers, body })) choose(chosen);
}

function change() {
  isChanged = true;
  draw();
}

onSubmit(bays, () => {
  const made = newBays(slots, fieldsOf(bays));
  const { shelf, offset, pitch } = made.at(-1);
  const wall = shelf === "E" ? "width" : "length";
  fill(form, { [wall]: Math.max(fieldsOf(form)[wall], rounded(offset + pitch / 2)) });
  slots = [...slots, ...made];
  fill(bays, { start: null });
  change();
});
bays.elements.kind.addEventListener("change", ({ target }) => fill(bays, USUAL[target.value]));

onSubmit(codes, () => {
  const { way, among, pattern, list } = fieldsOf(codes);
  const given = slots.filter((slot) => among.includes(slot.shelf));
  const next = way === "pattern" ? codesByPattern(given, pattern ?? "") : codesByList(given, list ?? "");
  const seen = new Set();
  for (const code of slots.map((slot) => next.get(slot) ?? slot.code)) {
    if (seen.has(code)) throw new Refusal({ detail: `More than one slot would be called ${code}.` });
    seen.add(code);
  }
  for (const [slot, code] of next) slot.code = code;
  change();
});

onSubmit(slotForm, () => {
  const { code, slot_size, slot_max_weight, reach_penalty } = fieldsOf(slotForm);
  if (!code || slots.some((slot) => slot !== chosen && slot.code === code)) throw new Refusal({ detail: "The slot needs a code of its own." });
  Object.assign(chosen, { code, size: slot_size, max_weight: slot_max_weight, reach_penalty });
  change();
});
document.querySelector("#remove-slot").addEventListener("click", () => {
  // A stillage cannot stay on top of one that is gone.
  const gone = [chosen];
  const restsOn = (below) => slots.find((slot) => slot.stacked && slot.shelf === below.shelf && slot.offset === below.offset && slot.level === below.level + 1);
  while (restsOn(gone.at(-1))) gone.push(restsOn(gone.at(-1)));
  remove(gone);
});
preview.addEventListener("click", ({ target }) => {
  choose(slots.find((slot) => slot.code === target.closest(".slot")?.dataset.slot));
  if (chosen) slotForm.scrollIntoView({ block: "nearest" });
});

if (file) {
  const question = document.querySelector("#file-question");
  let [options, asked] = [{}, null];
  file.elements.upload.addEventListener("change", () => ([options, asked, question.hidden] = [{}, null, true]));
  onSubmit(file, async () => {
    if (asked) options[asked] = file.elements.answer.value;
    const query = new URLSearchParams({ ...options, dry_run: true });
    const response = await fetch(urlOf(`${file.dataset.import}?${query}`), { method: "POST", headers: PAGE_HEADER, body: file.elements.upload.files[0] })
      .catch(() => Promise.reject(new Refusal({ detail: NO_ANSWER })));
    try {
      const report = answerOf(response.status, await response.text());
      document.querySelector("#file-notes").textContent = ["The drawing shows the file. Save it to keep it.", ...report.notes].join(" ");
      open(report.floor_plan);
      change();
    } catch (error) {
      const { option = null, choices = [] } = error.problem ?? {};
      [asked, question.hidden] = choices.length ? [option, false] : [null, true];
      file.elements.answer.replaceChildren(...choices.map((choice) => new Option(choice)));
      throw error;
    }
  });
}

onSubmit(form, async () => {
  const { name = known } = fieldsOf(form);
  if (!known) await checkNew(name);
  else if (JSON.stringify(await stored()) !== before) {
    throw new Refusal({ detail: "Someone has changed this floor plan meanwhile. Reload the page to see it." });
  }
  await call("PUT", zoneAddress(name), { floor_plan: draft() });
  isChanged = false;
  return known ? leave("The floor plan is saved.") : leave("The zone is created. Check its settings.", `/app${zoneAddress(name)}/settings`);
});
form.addEventListener("change", ({ target }) => target.name !== "name" && change());
addEventListener("beforeunload", (event) => isChanged && event.preventDefault());

const plan = known ? await stored() : START;
before = JSON.stringify(plan);
open(plan);
draw();
