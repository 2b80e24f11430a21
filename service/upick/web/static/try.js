// Add and remove the lines of an order.

import "./page.js";

const lines = document.querySelector(".lines");

function addLine() {
  const line = lines.firstElementChild.cloneNode(true);
  const [sku, quantity] = line.querySelectorAll("input");
  [sku.value, quantity.value] = ["", 1];
  lines.append(line);
  sku.focus();
}

document.querySelector("#add-line")?.addEventListener("click", addLine);
lines?.addEventListener("click", ({ target }) => {
  if (!target.closest("button")) return;
  if (lines.children.length === 1) addLine();
  target.closest("div").remove();
  lines.lastElementChild.querySelector("input").focus();
});
