// A key in the address stands after the #, which browsers send to no server.

import { Refusal, call, onSubmit, urlOf } from "./api.js";

const form = document.querySelector("#sign-in");
const field = form.querySelector("#key");
let wanted = new URLSearchParams(location.search).get("next");

function goOn() {
  const isOurs = /^\/(app|handheld|docs)([/?#]|$)/.test(wanted);
  location.replace(urlOf(isOurs ? wanted : "/app"));
  return true;
}

onSubmit(form, async () => {
  try {
    const key = field.value.trim();
    if (!/^[ -~]+$/.test(key)) throw new Refusal({ detail: "This is not a key. Copy it again, in full." });
    await call("POST", "/session", undefined, { Authorization: `Bearer ${key}` });
    if (!(await call("GET", "/app/signed-in"))) throw new Refusal({ detail: "Allow cookies for this address, and try again." });
    return goOn();
  } catch (error) {
    form.hidden = false;
    field.select();
    throw error;
  }
});

async function begin() {
  const given = new URLSearchParams(location.hash.slice(1));
  wanted = given.get("next") ?? wanted;
  history.replaceState(null, "", location.pathname + (wanted ? `?${new URLSearchParams({ next: wanted })}` : ""));
  if (given.get("key")) {
    field.value = given.get("key");
    form.requestSubmit();
  } else if (await call("GET", "/app/signed-in").catch(() => false)) {
    goOn();
  } else {
    form.hidden = false;
    field.focus();
  }
}

addEventListener("hashchange", begin);
begin();
