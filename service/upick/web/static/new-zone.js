// Both ways to make a zone check its name first.

import { Refusal, call } from "./api.js";

export async function checkNew(name) {
  if (!name || name.includes("/") || /^\.\.?$/.test(name)) {
    throw new Refusal({ detail: "A zone's name cannot hold a slash, or be only spaces or dots." });
  }
  // The same request creates a zone and changes one.
  const { zones } = await call("GET", "/zones");
  if (zones.some((zone) => zone.name === name)) {
    throw new Refusal({ detail: `There is a zone called ${name} already. Choose another name.` });
  }
}
