// A batch at the base: which order has which compartment, and what goes where.
const compartments = (() => {
  const LABEL = /^UPICK-C(\d+)$/i;
  const COLOURS = 8;

  const tile = number => `tile.colour${(number - 1) % COLOURS}`;
  const badge = number => el(`span.${tile(number)}`, String(number));

  // A compartment goes by its label, or by the number of its order.
  function scanned(route, code) {
    const holder = work.ordersOf(route).find(each => codes.readings(code).includes(each.order_id));
    const label = LABEL.exec(codes.readings(code)[0]);
    return holder ? holder.compartment : label && Number(label[1]);
  }

  // What is carried and not yet put down, by compartment.
  function toSort({ route, carried, progress }) {
    if (!work.hasCompartments(route)) return [];
    const all = carried.map(stop =>
      stop.shares.map(share => ({ stop, share, key: `${stop.stop_id} ${share.compartment}` }))
    );
    return []
      .concat(...all)
      .filter(({ share, key }) => share.picked > 0 && !progress.sorted.includes(key))
      .sort((one, other) => one.share.compartment - other.share.compartment);
  }

  function list({ route, stops, next }) {
    function words(each) {
      if (each.status === "cancelled") return t("lost.cancelled");
      const shares = []
        .concat(...stops.map(stop => stop.shares))
        .filter(one => one.compartment === each.compartment);
      const sum = name => shares.reduce((total, share) => total + share[name], 0);
      const [picked, quantity] = [sum("picked"), sum("quantity")];
      if (!next && picked < quantity) return el("b.missing", t("short.only", { picked, quantity }));
      return [t("count.units", { count: quantity }), ...work.urgency([each])].join(" · ");
    }
    const line = each => el("li", badge(each.compartment), el("div", el("b", each.order_id), words(each)));
    return el("ul.compartments", route.orders.map(line));
  }

  const listScreen = state => ({
    id: "compartments",
    body: [el("h1", t("batch.compartments")), list(state)],
    actions: [button(t("button.goOn"), () => order.note({ knowsCompartments: true }), "primary")],
  });

  // One compartment at a time, and no button that merely goes on: the picker scans that compartment, or finds it
  // among the others. Each keeps its place and colour on the screen.
  function sortScreen(state, undoButton) {
    const { route, progress, next } = state;
    const all = toSort(state);
    const { compartment } = all[0].share;
    const goods = all.filter(({ share }) => share.compartment === compartment);
    const holder = route.orders.find(each => each.compartment === compartment);
    const target = () =>
      el(
        "div.target",
        badge(compartment),
        el(
          "div",
          el("b", t("batch.into", holder)),
          el("p", `${holder.order_id} · ${t("count.items", { count: goods.length })}`)
        )
      );

    function choose(number) {
      if (number !== compartment)
        return signals.wrong(t("batch.wrong"), t("batch.chosen", { number }), target());
      const sorted = progress.sorted.concat(goods.map(each => each.key));
      if (goods.length < all.length) order.note({ sorted, lastCompartment: number });
      else order.note({ sorted: [], carried: [], mustUnload: false, readyFor: next && next.stop_id });
      return signals.right(t("batch.into", holder));
    }

    function onScan(code) {
      const number = scanned(route, code);
      if (progress.sorted.length && number === progress.lastCompartment && number !== compartment)
        return signals.hint(t("scan.already"));
      return number ? choose(number) : signals.hint(t("batch.how"));
    }

    const page = number => Math.floor((number - 1) / COLOURS);
    const keys = route.orders
      .map(each => each.compartment)
      .filter(number => page(number) === page(compartment))
      .map(number =>
        button(String(number), () => choose(number), number === compartment ? tile(number) : "tile")
      );
    return {
      id: `sort ${goods.map(({ key, share }) => `${key} ${share.picked}`)}`,
      tone: "return",
      body: [
        !progress.sorted.length && el("h2", t("return.title")),
        target(),
        el(
          "ul",
          goods.map(({ stop, share }) => el("li.goods", el("p.times", `${share.picked} ×`), view.item(stop)))
        ),
        el("p.centre", t("batch.how")),
      ],
      actions: [keys.slice(0, 4), keys.length > 4 && keys.slice(4), !progress.sorted.length && undoButton],
      onScan,
    };
  }

  return { toSort, list, listScreen, sortScreen, scanned };
})();
