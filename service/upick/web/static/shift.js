// Keep the shift page current, and say so when it is not.

import "./page.js";

const EVERY_MS = 5000;
const PATIENCE_MS = 15000;

const behind = document.querySelector("#behind");

async function refresh() {
  const live = document.querySelector("#live");
  const response = await fetch(location.href, { signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => null);
  const text = response?.ok ? await response.text().catch(() => "") : "";
  const fresh = new DOMParser().parseFromString(text, "text/html").querySelector("#live");
  const cause = response?.redirected ? "Your session has ended. Reload the page to sign in." : "The service does not answer.";
  const words = fresh ? "" : `These figures are from ${live.dataset.at}. ${cause}`;
  if (behind.textContent !== words) behind.textContent = words;
  behind.hidden = Boolean(fresh);
  if (!fresh || fresh.outerHTML === live.outerHTML) return;
  const focused = live.contains(document.activeElement) && document.activeElement.href;
  live.replaceWith(fresh);
  [...fresh.querySelectorAll("a")].find((link) => link.href === focused)?.focus({ preventScroll: true });
}

async function keepCurrent() {
  if (!document.hidden) await refresh();
  setTimeout(keepCurrent, EVERY_MS);
}

setTimeout(keepCurrent, EVERY_MS);
