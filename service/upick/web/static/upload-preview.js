// Show how a file was read, or ask what it leaves open.

import { element } from "./api.js";

const COLUMNS = {
  history: { order: "Order number", sku: "SKU", quantity: "Quantity", date: "Date", time: "Time" },
  items: {
    sku: "SKU", name: "Name", barcode: "Barcode", weight: "Weight", weight_unit: "Unit of the weight",
    units_per_stillage: "Units in a stillage", slot: "Slot",
  },
};
const READ_AS = {
  history: { row: "Row", order_id: "Order", sku: "SKU", quantity: "Quantity", date: "Date" },
  items: { row: "Row", sku: "SKU", name: "Name", barcode: "Barcode", unit_weight: "Weight in kg", units_per_stillage: "Units", slot: "Slot" },
};
const SETTINGS = {
  date_order: { label: "Order of dates", kind: "history", choices: { dmy: "Day first", mdy: "Month first", ymd: "Year first" } },
  quantity_sign: { label: "Sign of a sale", kind: "history", choices: { positive: "Positive quantities", negative: "Negative quantities" } },
  weight_unit: { label: "Unit of bare weights", kind: "items", choices: { kg: "Kilograms", g: "Grams", lb: "Pounds", oz: "Ounces" } },
  decimal: { label: "Decimal mark", choices: { point: "Decimal point: 1.5", comma: "Decimal comma: 1,5" } },
};
const REQUIRED = ["order", "sku"];
const UNUSED = "none";

const inPageWords = (text) =>
  text
    .replace("set create_items", "tick the box above")
    .replace(/set (\w+)/g, (words, option) => (Object.hasOwn(SETTINGS, option) ? `choose “${SETTINGS[option].label}”` : words));
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const button = (words, onclick) => element("button", { type: "button", onclick }, words);
const notice = (look, ...children) => element("div", { className: `notice ${look}` }, ...children);
const list = (lines) => element("ul", {}, ...lines.map((line) => element("li", {}, line)));

export const contents = (report) => ("orders" in report ? counted(report.orders, "order") : counted(report.items, "item"));

function select(option, label, choices, chosen, choose) {
  const entries = choices.map(([value, words]) => element("option", { value, selected: value === chosen }, words));
  const field = element("select", { id: option, onchange: () => choose({ [option]: field.value }) }, ...entries);
  return element("div", { className: "field" }, element("label", { htmlFor: option }, label), field);
}

function choices(report, { kind, options, choose }) {
  const headers = report.headers.map((header) => [header, header]);
  const columns = Object.entries(COLUMNS[kind]).map(([role, label]) => {
    const offered = REQUIRED.includes(role) ? headers : [[UNUSED, "Not used"], ...headers];
    return select(`${role}_column`, `${label} from`, offered, report.columns[role] ?? UNUSED, choose);
  });
  const settings = Object.entries(SETTINGS)
    .filter(([, setting]) => (setting.kind ?? kind) === kind)
    .map(([option, { label, choices }]) =>
      select(option, label, [["", "As the file shows"], ...Object.entries(choices)], options[option] ?? "", choose));
  return element("div", { className: "fields four" }, ...columns, ...settings);
}

function firstRows(report, { kind, timezone }) {
  const fields = Object.keys(READ_AS[kind]).filter((field) => report.preview.some((row) => row[field] != null));
  const when = (date) => new Date(date).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short", timeZone: timezone });
  const cell = (row, field) => element("td", {}, field === "date" && row.date ? when(row.date) : (row[field] ?? "–"));
  const head = element("thead", {}, element("tr", {}, ...fields.map((field) => element("th", {}, READ_AS[kind][field]))));
  const rows = report.preview.map((row) => element("tr", {}, ...fields.map((field) => cell(row, field))));
  return element("div", { className: "scroll" }, element("table", { className: "moves" }, head, element("tbody", {}, ...rows)));
}

function skipped(report, { reasons }) {
  const lines = Object.entries(report.skipped).map(([reason, rows]) => {
    const example = report.examples.find((entry) => entry.reason === reason);
    const cause = inPageWords(reasons[reason]);
    return `${counted(rows, "row")}: ${cause}${example ? ` (as in row ${example.row}: “${example.value}”)` : ""}.`;
  });
  return lines.length ? notice("warn", element("b", {}, "These rows will be skipped"), list(lines)) : null;
}

export function previewOf(report, view) {
  const day = (date) => new Date(date).toLocaleDateString("en-GB", { dateStyle: "medium", timeZone: view.timezone });
  const facts = [
    report.lines && counted(report.lines, "line"),
    report.first_date && [...new Set([day(report.first_date), day(report.last_date)])].join(" to "),
    counted(report.created_items, "new item"),
    "changed_items" in report && counted(report.changed_items, "changed item"),
    report.sheet && `sheet ${report.sheet}`,
  ];
  const summary = element("div", {},
    element("h2", {}, `${contents(report)} found, and nothing stored yet`),
    element("p", { className: "muted" }, facts.filter(Boolean).join(" · ")));
  const confirm = element("button", { className: "primary", id: "import" }, `Import ${contents(report)}`);
  return [
    element("div", { className: "card-head" }, summary, confirm),
    skipped(report, view),
    report.notes.length ? notice("", list(report.notes.map(inPageWords))) : null,
    choices(report, view),
    element("h3", {}, "The first rows, as they were read"),
    firstRows(report, view),
  ].filter(Boolean);
}

export function refusalOf(problem, { kind, options, choose }) {
  const { option, choices = [] } = problem;
  const named = (choice) => SETTINGS[option]?.choices[choice] ?? (choice === UNUSED ? "Leave that column out" : choice);
  const answers = choices.map((choice) => button(named(choice), () => choose({ [option]: choice })));
  if (Object.keys(options).length) answers.push(button("Start again", () => choose(null)));
  const label = SETTINGS[option]?.label ?? COLUMNS[kind][option?.replace(/_column$/, "")] ?? option;
  // The buttons take the place of the sentence that tells a program which option to set.
  const cause = option ? problem.detail.replace(new RegExp(` Set ${option} to .*$`, "s"), "") : problem.detail;
  return [
    notice(option ? "warn" : "bad",
      element("b", {}, option ? `Please choose: ${label}` : "This file cannot be imported as it is"),
      element("p", {}, inPageWords(cause)),
      answers.length ? element("div", { className: "row" }, ...answers) : null),
  ];
}
