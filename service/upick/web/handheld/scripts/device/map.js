// The zone as seen from its open end, in words and as a sketch. It is not to scale, so that any zone fits.
const map = (() => {
  const WIDTH = 280;
  const DEPTH = 20;
  const SIDE = 22;
  const SHELVES = ["L", "E", "R"];

  function parse(slot) {
    const found = /^([LER])-(\d+)-([12])$/.exec(slot);
    return found && { shelf: found[1], column: Number(found[2]), isTop: found[3] === "2" };
  }

  function slotWords(slot) {
    const { shelf, column, isTop } = parse(slot);
    return [t(`shelf.${shelf}`), t("place.column", { column }), t(isTop ? "place.top" : "place.floor")].join(" · ");
  }

  const columnAt = (geometry, x) => 1 + x / (geometry.stillage_width + geometry.gap);

  // As a small and a large line. Half a column is as closely as anyone parks.
  function baseWords(geometry, x) {
    const column = Math.round(2 * columnAt(geometry, x)) / 2;
    return Number.isInteger(column)
      ? [t("park.level"), t("place.column", { column })]
      : [t("park.between"), t("park.and", { one: column - 0.5, other: column + 0.5 })];
  }

  function shape(tag, attributes, ...children) {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    Object.keys(attributes).forEach(name => node.setAttribute(name, attributes[name]));
    node.append(...children);
    return node;
  }

  function layOut(geometry, height) {
    const along = (height - DEPTH - 20) / geometry.side_columns;
    const across = (WIDTH - 2 * (SIDE + DEPTH)) / geometry.end_columns;
    const rowY = column => height - 16 - (column - 0.5) * along;
    function cell({ shelf, column }) {
      if (shelf === "E")
        return { x: SIDE + DEPTH + (column - 0.5) * across, y: 2 + DEPTH / 2, w: across, h: DEPTH };
      return {
        x: shelf === "L" ? SIDE + DEPTH / 2 : WIDTH - SIDE - DEPTH / 2,
        y: rowY(column),
        w: DEPTH,
        h: along,
      };
    }
    return { along, across, rowY, cell };
  }

  const box = ({ x, y, w, h }, look) =>
    shape("rect", { x: x - w / 2, y: y - h / 2, width: w, height: h, rx: 2, class: look });
  const label = (x, y, words, look = "") => shape("text", { x, y: y + 4, class: look }, words);
  const line = (a, b, look) => shape("path", { d: `M${a.x} ${a.y}L${b.x} ${b.y}`, class: look });

  function shelves(geometry, { along, across, cell }) {
    const boxes = [];
    const numbers = [];
    SHELVES.forEach(shelf => {
      const [count, size] = shelf === "E" ? [geometry.end_columns, across] : [geometry.side_columns, along];
      const every = [1, 2, 5, 10, 20, 50, 100, 500].find(step => step * size >= (shelf === "E" ? 20 : 11));
      for (let column = 1; column <= count; column++) {
        const at = cell({ shelf, column });
        boxes.push(box(at, size < 5 ? "shelf dense" : "shelf"));
        if (column % every) continue;
        const x = { L: SIDE / 2, E: at.x, R: WIDTH - SIDE / 2 }[shelf];
        numbers.push(label(x, at.y, column));
      }
    });
    return [...boxes, ...numbers];
  }

  // `baseX` is in metres. `from` and `to` are slots; any other place lies beyond the open end.
  function draw(geometry, { baseX = null, from = null, to = null, isParking = false }) {
    const height = isParking ? 190 : 132;
    const frame = layOut(geometry, height);
    const entrance = { x: WIDTH / 2, y: height - 24 };
    const base = baseX === null ? null : { x: WIDTH / 2, y: frame.rowY(columnAt(geometry, baseX)) };
    const spot = place => (parse(place) ? frame.cell(parse(place)) : entrance);
    const parts = [...shelves(geometry, frame), label(entrance.x, height - 7, t("map.openEnd"))];
    if (isParking) parts.push(line({ x: SIDE, y: base.y }, { x: WIDTH - SIDE, y: base.y }, "level"));
    if (to && (from || base)) parts.push(line(from ? spot(from) : base, spot(to), "way"));
    if (base)
      parts.push(
        box({ x: base.x, y: base.y, w: 46, h: 20 }, "base"),
        label(base.x, base.y, t("map.base"), "on-base")
      );
    if (from) parts.push(shape("circle", { cx: spot(from).x, cy: spot(from).y, r: 7, class: "from" }));
    if (to) parts.push(shape("circle", { cx: spot(to).x, cy: spot(to).y, r: 10, class: "to" }));
    const attributes = { viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": t("map.title") };
    return el(isParking ? "div.map.needed" : "div.map", shape("svg", attributes, ...parts));
  }

  return { draw, slotWords, baseWords, isSlot: place => Boolean(parse(place)) };
})();
