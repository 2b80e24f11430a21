// Show how a file was read, or ask what it leaves open.

import { counted, element } from "./api.js";

const READ_AS = {
  history: { row: "Row", order_id: "Order", sku: "SKU", quantity: "Quantity", date: "Date" },
  items: {
    row: "Row", sku: "SKU", name: "Name", barcode: "Barcode", barcodes: "Further barcodes", unit_weight: "Weight in kg",
    units_per_stillage: "Units", zone: "Zone", slot: "Slot", size: "Size", level: "Level",
  },
};
const UNUSED = "none";
const SLOT_CHANGES_SHOWN = 2000;
// The choices that are always in view. The others are folded away until they matter.
const USUAL = /^(order|sku|quantity|date|name|barcode|weight|zone|slot)_column$/;
const NEEDED_FOR = { keep_cancelled: "cancelled", keep_returns: "return", keep_not_shipped: "not_shipped", keep_parents: "parent_row" };

const inPageWords = (text, offered) =>
  text.replace("set create_items", "tick the box above").replace(/(set|as) (\w+_\w+)/g, (words, verb, option) => {
    const { label, flag } = offered.get(option) ?? {};
    return label ? `${verb === "as" ? "under" : flag ? "tick" : "choose"} “${label}”` : words;
  });
const button = (words, onclick) => element("button", { type: "button", onclick }, words);
const notice = (look, ...children) => element("div", { className: `notice ${look}` }, ...children);
const list = (lines) => element("ul", {}, ...lines.map((line) => element("li", {}, line)));

export const contents = (report) => ("orders" in report ? counted(report.orders, "order") : counted(report.items, "item"));

function select(option, label, choices, chosen, choose) {
  const entries = choices.map(([value, words]) => element("option", { value, selected: value === chosen }, words));
  const field = element("select", { id: option, onchange: () => choose({ [option]: field.value }) }, ...entries);
  return element("div", { className: "field" }, element("label", { htmlFor: option }, label), field);
}

function tickBox(option, label, checked, choose) {
  const box = element("input", { type: "checkbox", id: option, checked, onchange: () => choose({ [option]: box.checked }) });
  return element("label", { className: "check" }, box, ` ${label}`);
}

function choices(report, { offered, options, choose }) {
  const [usual, more, boxes] = [[], [], []];
  const asShown = ["", "As the file shows"];
  for (const [option, { label, flag, "x-choice-titles": titles, "x-required-column": required }] of offered) {
    if (flag && (options[option] || report.skipped[NEEDED_FOR[option]])) boxes.push(tickBox(option, label, !!options[option], choose));
    if (titles) more.push(select(option, label, [asShown, ...Object.entries(titles)], options[option] ?? "", choose));
    if (required === undefined) continue;
    const used = report.columns[option.replace(/_column$/, "")];
    const blank = required ? [] : [...(USUAL.test(option) ? [] : [asShown]), [UNUSED, "Not used"]];
    const chosen = used ?? options[option] ?? (USUAL.test(option) ? UNUSED : "");
    const entries = [...blank, ...report.headers.map((header) => [header, header])];
    (used || USUAL.test(option) ? usual : more).push(select(option, `${label} from`, entries, chosen, choose));
  }
  const open = more.some((field) => options[field.lastChild.id]);
  return [
    ...boxes,
    element("div", { className: "fields four" }, ...usual),
    element("details", { open }, element("summary", {}, "More choices"), element("div", { className: "fields four" }, ...more)),
  ];
}

function table(titles, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, String(cell ?? "–"))));
  const parts = [element("thead", {}, row("th", titles)), element("tbody", {}, ...rows.map((cells) => row("td", cells)))];
  return element("div", { className: "scroll" }, element("table", { className: "moves" }, ...parts));
}

function slotChanges({ slot_changes: changes }) {
  if (!changes.length) return null;
  const at = (zone, slot) => (zone && slot ? `${zone}: ${slot}` : slot);
  const rows = changes.slice(0, SLOT_CHANGES_SHOWN).map((change) => [change.sku, at(change.previous_zone, change.previous_slot), at(change.zone, change.slot)]);
  // Items that get their first slot are no surprise.
  const open = changes.length <= 20 && changes.some((change) => change.previous_slot);
  return element("details", { id: "slot-changes", open },
    element("summary", {}, `The slot of ${counted(changes.length, "item")} will change`), table(["SKU", "From", "To"], rows));
}

function firstRows(report, { kind, timezone }) {
  const fields = Object.keys(READ_AS[kind]).filter((field) => report.preview.some((row) => row[field] != null));
  const when = (date) => new Date(date).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short", timeZone: timezone });
  const cell = (row, field) => (field === "date" && row.date ? when(row.date) : row[field]);
  return table(fields.map((field) => READ_AS[kind][field]), report.preview.map((row) => fields.map((field) => cell(row, field))));
}

function skipped(report, { reasons, offered }) {
  const lines = Object.entries(report.skipped).map(([reason, rows]) => {
    const example = report.examples.find((entry) => entry.reason === reason);
    const cause = inPageWords(reasons[reason], offered);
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
    report.notes.length ? notice("", list(report.notes.map((note) => inPageWords(note, view.offered)))) : null,
    slotChanges(report),
    ...choices(report, view),
    element("h3", {}, "The first rows, as they were read"),
    firstRows(report, view),
  ].filter(Boolean);
}

export function refusalOf(problem, { offered, options, choose }) {
  const questions = problem.questions ?? (problem.option ? [problem] : []);
  const restart = Object.keys(options).length ? [button("Start again", () => choose(null))] : [];
  const label = ({ option }) => offered.get(option)?.label ?? option;
  const named = ({ option }, choice) =>
    offered.get(option)?.["x-choice-titles"]?.[choice] ?? (choice === UNUSED ? "Leave that column out" : choice);
  // The controls take the place of the sentence that tells a program which option to set.
  const causes = questions.length
    ? problem.detail.split(/ Set \w+ to (?:one of )?['"].*?(?:['"]|more)\.(?= [A-Z]|$)/s).filter(Boolean)
    : [problem.detail];
  const answers = {};
  const fields = questions.map((question) =>
    select(question.option, label(question), [["", "Choose"], ...question.choices.map((choice) => [choice, named(question, choice)])],
      "", (chosen) => Object.assign(answers, chosen)));
  const [first] = questions;
  const buttons = questions.length > 1
    ? [button("Read it so", () => choose(answers))]
    : (first?.choices ?? []).map((choice) => button(named(first, choice), () => choose({ [first.option]: choice })));
  return [
    notice(first ? "warn" : "bad",
      element("b", {}, first ? `Please choose: ${questions.map(label).join(", ")}` : "This file cannot be imported as it is"),
      ...causes.map((cause) => element("p", {}, inPageWords(cause, offered))),
      questions.length > 1 ? element("div", { className: "fields four" }, ...fields) : null,
      buttons.length + restart.length ? element("div", { className: "row" }, ...buttons, ...restart) : null),
  ];
}
