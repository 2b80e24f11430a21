// Where a zone's slots are. The paper's U follows from its columns; any other floor plan is fetched once, and kept.
const floor = (() => {
  // An order and a move list may be in hand at once, each on a floor plan of its own.
  const KEPT = 3;
  let latest = {};

  function paperU({ side_columns: side, end_columns: end, stillage_width: width, gap }) {
    const pitch = width + gap;
    const slots = [];
    [
      ["L", side],
      ["E", end],
      ["R", side],
    ].forEach(([shelf, count]) => {
      for (let number = 1; number <= count; number++) {
        const offset = (number - 1) * pitch + (shelf === "E" ? gap + width / 2 : 0);
        const code = level => `${shelf}-${String(number).padStart(2, "0")}-${level}`;
        slots.push([code(1), shelf, offset, 1], [code(2), shelf, offset, 2]);
      }
    });
    return { length: (side - 1) * pitch + width / 2, width: end * pitch + gap, slots, isNumbered: true };
  }

  // A column goes by the code of its lowest slot. Its number counts from the open end, or from the left.
  function arrange({ length, width, slots, isNumbered }) {
    const shelves = { L: [], E: [], R: [] };
    const places = new Map();
    slots
      .sort((one, other) => one[2] - other[2] || one[3] - other[3])
      .forEach(([code, shelf, offset, level]) => {
        const columns = shelves[shelf];
        if (!columns.length || offset - columns[columns.length - 1].offset > 1e-6)
          columns.push({ shelf, offset, code, number: columns.length + 1 });
        const column = Object.assign(columns[columns.length - 1], { topLevel: level });
        places.set(code, { column, level });
      });
    return { length, width, shelves, places, isNumbered };
  }

  const kept = id => (store.get("floorIds") || []).includes(id);

  // Null until the floor plan has arrived. Codes alone are enough to work by.
  function of(geometry) {
    const id = geometry.floor_plan_id;
    if (id && !kept(id)) return null;
    const key = id || JSON.stringify(geometry);
    if (latest.key !== key) latest = { key, plan: arrange(id ? store.get(`floor.${id}`) : paperU(geometry)) };
    return latest.plan;
  }

  async function fetch({ zone, geometry }) {
    const id = geometry && geometry.floor_plan_id;
    if (!id || kept(id)) return;
    const { data } = await api.call("GET", `${api.zonePath(zone)}/floor-plan`, {
      query: { floor_plan_id: id },
    });
    if (!data || kept(id)) return;
    const slots = data.slots.map(({ code, shelf, offset, level }) => [code, shelf, offset, level]);
    const ids = [id, ...(store.get("floorIds") || [])];
    ids.splice(KEPT).forEach(old => store.remove(`floor.${old}`));
    store.set(`floor.${id}`, { length: data.length, width: data.width, slots });
    store.set("floorIds", ids);
  }

  function find(geometry, code) {
    const plan = of(geometry);
    return plan && plan.places.get(code);
  }

  return { of, fetch, find };
})();
