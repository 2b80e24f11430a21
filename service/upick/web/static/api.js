// Call the JSON API with the session, and show what it refuses.

export const PAGE_HEADER = { "X-Requested-With": "upick" };
export const NO_ANSWER = "The service does not answer. Check the connection, and try again.";

const ROOT = new URL("..", import.meta.url).href;

/** The whole URL of an address such as "/zones". A proxy may serve us under a path prefix. */
export const urlOf = (address) => (address.startsWith("/") ? ROOT + address.slice(1) : address);

export const zoneAddress = (name) => `/zones/${encodeURIComponent(name)}`;

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export class Refusal extends Error {
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/** The parsed answer, or a Refusal. A proxy's error page is not JSON. */
export function answerOf(status, text) {
  let answer;
  try {
    answer = text ? JSON.parse(text) : {};
  } catch {
    throw new Refusal({ status, detail: `The service did not answer as expected (${status}). Try again.` });
  }
  if (status >= 400) throw new Refusal({ detail: `The request failed (${status}).`, ...answer, status });
  return answer;
}

export async function call(method, address, body, headers = {}) {
  const response = await fetch(urlOf(address), {
    method,
    headers: { ...PAGE_HEADER, ...(body && { "Content-Type": "application/json" }), ...headers },
    body: body && JSON.stringify(body),
  }).catch(() => Promise.reject(new Refusal({ detail: NO_ANSWER })));
  return answerOf(response.status, await response.text());
}

/** Strings among the children become text, never markup. */
export function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children.filter((child) => child != null));
  return made;
}

function clearFault(form) {
  form.querySelector(".fault")?.remove();
  for (const field of form.querySelectorAll("[aria-invalid]")) field.removeAttribute("aria-invalid");
}

export function showFault(form, { detail, errors = [] }) {
  clearFault(form);
  for (const { field } of errors) {
    const name = field.split(".").pop();
    const input = form.elements.namedItem(name);
    if (!input?.labels?.length) continue;
    input.setAttribute("aria-invalid", "true");
    detail = detail.replace(`${field}:`, `${input.labels[0].textContent}:`);
  }
  const notice = element("p", { className: "notice bad fault" }, detail);
  notice.setAttribute("role", "alert");
  (form.querySelector("[data-faults]") ?? form).append(notice);
  notice.scrollIntoView({ block: "nearest" });
}

/** Run `work` on submission, one at a time. If it returns true, the page is leaving, and the form stays busy. */
export function onSubmit(form, work) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.getAttribute("aria-busy") === "true") return;
    form.setAttribute("aria-busy", "true");
    clearFault(form);
    try {
      if (await work()) return;
    } catch (error) {
      if (!(error instanceof Refusal)) reportError(error);
      const ended = error.problem?.status === 401 && form.id !== "sign-in";
      showFault(form, ended ? { detail: "Your session has ended. Reload the page to sign in." } : (error.problem ?? { detail: `${error}` }));
    }
    form.removeAttribute("aria-busy");
  });
}

function valueOf(field) {
  if (field.type === "checkbox") return field.checked;
  if (field.value.trim() === "") return field.dataset.blank ?? null;
  return field.type === "number" || "number" in field.dataset ? Number(field.value) : field.value.trim();
}

/** The form's named fields, with the types that the API takes. */
export function fieldsOf(form) {
  const used = [...form.querySelectorAll("[name]:enabled")].filter((field) => field.type !== "radio" || field.checked);
  return Object.fromEntries(used.map((field) => [field.name, valueOf(field)]));
}

/** Sending only these keeps a form that has long stood open from undoing other people's changes. */
export function changedFields(now, before) {
  return Object.fromEntries(Object.entries(now).filter(([name, value]) => `${value}` !== `${before[name]}`));
}
