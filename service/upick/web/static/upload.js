// Send a file as a dry run, again with each choice that the planner makes, and at last for good.

import { NO_ANSWER, PAGE_HEADER, Refusal, answerOf, onSubmit, urlOf } from "./api.js";
import { leave } from "./page.js";
import { contents, previewOf, refusalOf } from "./upload-preview.js";

const form = document.querySelector("#upload");
const [sending, reading] = [document.querySelector("#sending"), document.querySelector("#reading")];
const [status, bar] = sending.children;
const { kind, file: picker, create_items: createItems } = form.elements;
let [file, options, request] = [null, {}, null];

function send(dryRun) {
  if (file.size > form.dataset.mostMb * 2 ** 20) {
    return Promise.reject(new Refusal({ detail: `The file is larger than ${form.dataset.mostMb} MB. Send it in parts.` }));
  }
  const isHistory = kind.value === "history";
  const query = new URLSearchParams({ ...options, dry_run: dryRun, filename: file.name });
  if (isHistory) query.set("create_items", createItems.checked);
  else query.set("protect_plan", options.plan_moves !== "undo");
  // Unlike fetch, this tells how much has been sent.
  const own = (request = new XMLHttpRequest());
  own.open("POST", urlOf(`${form.dataset.zone}/${isHistory ? "history" : "items/import"}?${query}`));
  Object.entries(PAGE_HEADER).forEach((header) => own.setRequestHeader(...header));
  own.upload.onprogress = ({ loaded, total }) => {
    status.textContent = `Sending, ${Math.round((100 * loaded) / total)}%`;
    bar.value = loaded / total;
  };
  own.upload.onload = () => {
    status.textContent = dryRun ? "Reading the file…" : "Importing…";
    bar.removeAttribute("value");
  };
  [sending.hidden, bar.value, status.textContent] = [false, 0, "Sending"];
  return new Promise((resolve, reject) => {
    own.onload = resolve;
    own.onerror = () => reject(new Refusal({ detail: `${NO_ANSWER} If the file has changed, choose it again.` }));
    own.send(file);
  })
    .finally(() => (sending.hidden = true))
    .then(() => answerOf(own.status, own.responseText));
}

function choose(changes) {
  options = changes ? Object.fromEntries(Object.entries({ ...options, ...changes }).filter(([, value]) => value)) : {};
  return preview();
}

async function preview() {
  document.querySelector("#create-items").hidden = kind.value !== "history";
  if (!file) return;
  request?.abort();
  form.querySelector(".fault")?.remove();
  const focused = reading.contains(document.activeElement) ? document.activeElement.id : null;
  reading.inert = true;
  const offered = new Map(JSON.parse(kind.value === "history" ? form.dataset.options : form.dataset.itemOptions));
  const view = { kind: kind.value, offered, options, choose, timezone: form.dataset.timezone, reasons: JSON.parse(form.dataset.reasons) };
  const shown = await send(true).then((report) => previewOf(report, view), ({ problem }) => refusalOf(problem, view));
  reading.replaceChildren(...shown);
  reading.inert = false;
  if (focused !== null) (document.getElementById(focused) ?? reading.querySelector("button"))?.focus();
}

// Choosing the same file again, after mending it, must count as a change.
picker.addEventListener("click", () => (picker.value = ""));
form.addEventListener("change", ({ target }) => {
  if (target === createItems) return preview();
  if (target !== picker && target.name !== "kind") return;
  file = picker.files[0] ?? file;
  if (file) document.querySelector("#file-name").textContent = file.name;
  reading.replaceChildren();
  choose(null);
});

onSubmit(form, async () => {
  if (!reading.querySelector("#import") || reading.inert) return false;
  const controls = [...form.querySelectorAll("input, select")];
  controls.forEach((control) => (control.disabled = true));
  const report = await send(false).finally(() => controls.forEach((control) => (control.disabled = false)));
  return leave(`Imported ${contents(report)}.`, location.href.split(/[?#]/)[0]);
});

if (location.hash === "#items") kind.value = "items";
preview();
