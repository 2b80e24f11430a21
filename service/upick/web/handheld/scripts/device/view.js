// Puts screens on the page. Text only ever enters as text nodes.
const view = (() => {
  // A screen's buttons wake this long after it appears, so a second tap cannot land on the next screen.
  const SETTLE_MS = 800;
  const drawn = {};
  let shown = {};
  let settling = null;
  let scanning = Promise.resolve();

  function fill(node, children) {
    children.forEach(child => {
      if (Array.isArray(child)) fill(node, child);
      else if (child) node.append(child);
    });
    return node;
  }

  // As in el("p.note", "Some text", anotherNode). Children that are false or null are left out.
  function el(selector, ...children) {
    const [tag, ...classes] = selector.split(".");
    const node = document.createElement(tag);
    if (classes.length) node.className = classes.join(" ");
    return fill(node, children);
  }

  const fail = error => signals.wrong(t("error.failed"), error.message);

  function failToSave(error) {
    draw();
    signals.wrong(t("error.notSaved"), error.name === "QuotaExceededError" ? t("error.full") : error.message);
  }

  // Wraps whatever a person sets off: its failure is shown, and so is its result.
  function act(action) {
    return async (...given) => {
      try {
        const pending = action(...given);
        draw();
        await pending;
      } catch (error) {
        fail(error);
      }
      draw();
    };
  }

  function button(label, action, look = "plain") {
    const node = el(`button.${look}`, label);
    node.type = "button";
    node.onclick = act(async event => {
      // Otherwise a scanner's Enter would press it again.
      event.currentTarget.blur();
      // A tap was meant for the screen that it landed on, which may be about to go.
      const { id } = shown;
      if (store.isSaving()) await store.saved().then(draw);
      return shown.id === id && action();
    });
    return node;
  }

  // An unchanged part is left alone, with its focus, its scroll and any finger on it. Only what its
  // buttons do is renewed, since that may rest on more than is shown.
  function put(id, node) {
    const place = document.getElementById(id);
    if (drawn[id] === node.outerHTML) {
      const fresh = node.querySelectorAll("button");
      place.querySelectorAll("button").forEach((old, index) => (old.onclick = fresh[index].onclick));
      return;
    }
    drawn[id] = node.outerHTML;
    place.textContent = "";
    place.append(node);
  }

  function settle() {
    clearTimeout(settling);
    settling = setTimeout(() => {
      settling = null;
      draw();
    }, SETTLE_MS);
  }

  // A screen has an `id` that names its step, a `body`, rows of `actions`, and may have `title`, `progress`,
  // `onScan`, and a `tone` that colours all of it. The tone "alarm" also sounds.
  function draw() {
    // The screen moves on only once the disk has the reason for it.
    if (store.isSaving()) return;
    document.documentElement.lang = texts.language();
    const screen = app.screen();
    if (screen.id !== shown.id) {
      settle();
      signals.clearWrong();
      if (screen.tone === "alarm") signals.alarm();
    }
    shown = screen;
    const rows = (screen.actions || []).filter(Boolean).map(row => el("div.row", row));
    const node = el(
      `div.screen.${screen.tone || "calm"}`,
      el("div.body", screen.body),
      el("footer", el("fieldset", rows))
    );
    node.dataset.step = screen.id;
    put("screen", node);
    document.querySelector("footer fieldset").disabled = settling !== null;
    put("header", menu.header(screen));
    put("connection", menu.connection());
  }

  function meter(value, most) {
    return Object.assign(el("progress"), { max: most, value });
  }

  const item = ({ sku, name }) =>
    el("div.item", el("p.name.clamp", name || sku), name && el("p.sku.clamp", sku));

  const row = ({ sku, name }, words, more) =>
    el("li", el("b", words), el("span.clamp", name ? `${name} · ${sku}` : sku), more);

  // Scans take turns, so that each meets the screen that the one before has led to.
  function scan(code) {
    const handle = act(() => (shown.onScan ? shown.onScan(code) : signals.hint(t("scan.nothing"))));
    scanning = scanning.then(store.saved).then(() => void handle());
  }

  return { el, button, meter, item, row, act, draw, settle, fail, failToSave, scan };
})();

const { el, button } = view;
