// What every page does. Templates ask for it with attributes:
//
//   form[data-api="METHOD address"]  sends its fields, and those of data-body, and then reloads the page
//     data-ask, data-explain         a question to be answered first
//     data-then                      a second call
//     data-next                      the page to go to instead; {name} stands for a field of the answer
//     data-done                      what that page then says
//   form[data-recount=address]       has the orders counted, with no click
//   [data-watch=address]             reloads the page once the answer differs from data-while
//   [data-for="name: value …"]       is there only while that field has one of the values
//   [data-print]                     prints

import { call, fieldsOf, onSubmit, urlOf } from "./api.js";

const TOAST_SECONDS = 5;
const SLOW_SECONDS = 20;

/** Go to another page, or show this one afresh. */
export function leave(done, address) {
  sessionStorage.setItem("arrival", JSON.stringify({ done, focus: !address && document.activeElement.id }));
  if (address) location.assign(urlOf(address));
  else location.reload();
  return true;
}

/** The dialog that shows what `form` has made this once. Closing it shows the page afresh. */
export function secretDialog(form, done) {
  const dialog = document.querySelector("#secret");
  dialog.addEventListener("focusin", ({ target }) => target.select?.());
  dialog.addEventListener("close", () => {
    form.reset();
    leave(done);
  });
  return dialog;
}

function arrive() {
  const { done, focus } = JSON.parse(sessionStorage.getItem("arrival") ?? "{}");
  sessionStorage.removeItem("arrival");
  const toast = document.querySelector("#done");
  toast.textContent = done ?? "";
  setTimeout(() => (toast.textContent = ""), TOAST_SECONDS * 1000);
  if (focus) document.getElementById(focus)?.focus();
}

function isConfirmed(form) {
  const dialog = document.querySelector("#question");
  const [yes, button] = [dialog.querySelector("[value=yes]"), form.querySelector("button")];
  dialog.querySelector("h2").textContent = form.dataset.ask;
  dialog.querySelector("p").textContent = form.dataset.explain;
  yes.textContent = button.textContent;
  yes.className = button.classList.contains("danger") ? "danger" : "primary";
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

async function send(form) {
  const { api, ask, body, then, done, next } = form.dataset;
  if (ask && !(await isConfirmed(form))) return false;
  const fields = { ...JSON.parse(body ?? "{}"), ...fieldsOf(form) };
  const answer = await call(...api.split(" "), Object.keys(fields).length ? fields : undefined);
  if (then) await call(...then.split(" "));
  return leave(done, next?.replace(/{(\w+)}/, (_, name) => answer[name]));
}

/** Once something has been typed or chosen, a reload that nobody asked for would lose it. */
function recount(form) {
  let isInUse = false;
  addEventListener("input", () => (isInUse = true));
  onSubmit(form, async () => {
    await call("POST", form.dataset.recount);
    if (!isInUse) return leave(document.querySelector("#done").textContent);
    form.textContent = "The new orders are counted. Reload the page to see them.";
  });
  form.requestSubmit();
}

async function watch(section) {
  const state = Object.entries(JSON.parse(section.dataset.while));
  const [started, output] = [Date.now(), section.querySelector("output")];
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, (section.dataset.seconds ?? 0.7) * 1000));
    if (document.hidden) continue;
    // Only a refusal is for good. After any other failure, the next turn asks again.
    const answer = await call("GET", section.dataset.watch).catch(({ problem }) => (problem?.status < 500 ? {} : null));
    if (!answer || document.querySelector("form[aria-busy]")) continue;
    if (state.some(([name, value]) => answer[name] !== value)) return location.reload();
    if (!output) continue;
    output.value = `${Math.round(100 * answer.progress)}%`;
    if (answer.progress) section.querySelector("progress").value = answer.progress;
    section.querySelector("[data-slow]").hidden = answer.progress > 0 || Date.now() - started < SLOW_SECONDS * 1000;
  }
}

function showFor(part) {
  const [name, ...values] = part.dataset.for.split(/:? /);
  part.hidden = part.disabled = !values.includes(part.form.elements[name].value);
}

// The back button may bring a page back as it was left, with its form busy and its figures old.
addEventListener("pageshow", (event) => event.persisted && location.reload());

arrive();
for (const form of document.querySelectorAll("form[data-api]")) onSubmit(form, () => send(form));
document.querySelectorAll("form[data-recount]").forEach(recount);
document.querySelectorAll("[data-watch]").forEach(watch);
for (const part of document.querySelectorAll("[data-for]")) {
  part.form.addEventListener("change", () => showFor(part));
  addEventListener("pageshow", () => showFor(part));
}
document.querySelector("[data-print]")?.addEventListener("click", () => print());
