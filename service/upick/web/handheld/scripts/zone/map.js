// A sketch of the zone as seen from its open end. Length and width have their own scales, so that any zone fits.
const map = (() => {
  const WIDTH = 280;
  const DEPTH = 20;
  const SIDE = 28;
  const BASE = { w: 50, h: 20 };
  // In metres. A floor plan gives only the middle of each column.
  const WIDEST_COLUMN = 1.8;

  function shape(tag, attributes, ...children) {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    Object.keys(attributes).forEach(name => node.setAttribute(name, attributes[name]));
    node.append(...children);
    return node;
  }

  function breadth(plan, { shelf, offset, number }) {
    const neighbours = [plan.shelves[shelf][number - 2], plan.shelves[shelf][number]].filter(Boolean);
    return Math.min(WIDEST_COLUMN, ...neighbours.map(other => Math.abs(other.offset - offset)));
  }

  function layOut(plan, height) {
    const outermost = pick =>
      Math.max(0, ...["L", "R"].map(shelf => Math.max(0, ...plan.shelves[shelf].map(pick))));
    const near = outermost(column => breadth(plan, column) / 2 - column.offset);
    const far = Math.max(
      plan.length,
      outermost(column => column.offset + breadth(plan, column) / 2)
    );
    const [left, right, top, bottom] = [SIDE + DEPTH, WIDTH - SIDE - DEPTH, DEPTH + 4, height - 16];
    const along = (bottom - top) / (near + far);
    const across = (right - left) / plan.width;
    const rowY = x => bottom - (near + x) * along;
    const within = (value, least, most) => Math.min(Math.max(value, least), most);

    function cell(column) {
      const size = breadth(plan, column);
      if (column.shelf === "E")
        return { x: left + column.offset * across, y: 2 + DEPTH / 2, w: size * across, h: DEPTH };
      const x = column.shelf === "L" ? left - DEPTH / 2 : right + DEPTH / 2;
      return { x, y: rowY(column.offset), w: DEPTH, h: size * along };
    }

    // The base is drawn larger than life, and must not cover a shelf.
    const base = ({ x, y = 0 }) => ({
      x: within(WIDTH / 2 - y * across, left + BASE.w / 2 + 3, right - BASE.w / 2 - 3),
      y: within(rowY(x), top + BASE.h / 2, bottom - BASE.h / 2 + 2),
    });
    return {
      cell,
      base,
      rowY,
      along,
      walls: `M${left} ${bottom}V${top - 2}H${right}V${bottom}`,
      top,
      bottom,
    };
  }

  const box = ({ x, y, w, h }, look) =>
    shape("rect", { x: x - w / 2, y: y - h / 2, width: w, height: h, rx: 2, class: look });
  const label = (x, y, words, look = "") => shape("text", { x, y: y + 4, class: look }, words);
  const line = (a, b, look) => shape("path", { d: `M${a.x} ${a.y}L${b.x} ${b.y}`, class: look });
  const stepFor = (size, room) => [1, 2, 5, 10, 20, 50, 100, 500, 5000].find(step => step * size >= room);

  function shelves(plan, frame, marked) {
    const boxes = [shape("path", { d: frame.walls, class: "wall" })];
    const numbers = [];
    [].concat(...Object.values(plan.shelves)).forEach(column => {
      const at = frame.cell(column);
      const size = column.shelf === "E" ? at.w : at.h;
      boxes.push(box(at, marked.includes(column) ? "shelf marked" : size < 5 ? "shelf dense" : "shelf"));
      if (!plan.isNumbered || column.number % stepFor(size, column.shelf === "E" ? 20 : 11)) return;
      numbers.push(label({ L: SIDE / 2, E: at.x, R: WIDTH - SIDE / 2 }[column.shelf], at.y, column.number));
    });
    const step = stepFor(frame.along, 18);
    for (let x = step; !plan.isNumbered && x <= plan.length; x += step)
      numbers.push(label(SIDE - 2, frame.rowY(x), `${x} m`, "metres"));
    return [...boxes, ...numbers];
  }

  // `base` is in metres. `from` and `to` are slots; any other place lies beyond the open end.
  function draw(geometry, { base = null, from = null, to = null, isParking = false }) {
    const plan = floor.of(geometry);
    if (!plan) return null;
    const height = isParking ? 190 : 132;
    const frame = layOut(plan, height);
    const entrance = { x: WIDTH / 2, y: height - 24 };
    const parked = base && frame.base(base);
    const spot = code => (plan.places.has(code) ? frame.cell(plan.places.get(code).column) : entrance);
    const marked = isParking ? places.parking(geometry, base).columns : [];
    const parts = [...shelves(plan, frame, marked), label(entrance.x, height - 7, t("map.openEnd"))];
    if (isParking) {
      parts.push(line({ x: WIDTH / 2, y: frame.top }, { x: WIDTH / 2, y: frame.bottom }, "wall"));
      const isAhead = marked.some(column => column.shelf === "E");
      const ends = isAhead
        ? [parked, { x: parked.x, y: 2 }]
        : [SIDE, WIDTH - SIDE].map(x => ({ x, y: frame.rowY(base.x) }));
      parts.push(line(...ends, "level"));
    }
    if (to && (from || parked)) parts.push(line(from ? spot(from) : parked, spot(to), "way"));
    if (parked)
      parts.push(
        box(Object.assign({}, parked, BASE), "base"),
        label(parked.x, parked.y, t("map.base"), "on-base")
      );
    if (from) parts.push(shape("circle", { cx: spot(from).x, cy: spot(from).y, r: 7, class: "from" }));
    if (to) parts.push(shape("circle", { cx: spot(to).x, cy: spot(to).y, r: 10, class: "to" }));
    const attributes = { viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": t("map.title") };
    return el(isParking ? "div.map.needed" : "div.map", shape("svg", attributes, ...parts));
  }

  return { draw };
})();
