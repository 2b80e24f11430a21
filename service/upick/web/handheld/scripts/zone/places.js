// Places in words. Left and right are as seen from the open end, and distances are to half a metre.
const places = (() => {
  // Nobody parks more exactly than this.
  const NEAR = 0.3;
  // A column further away than this is no help in parking.
  const IN_SIGHT = 1.5;

  const metres = distance => Math.round(2 * distance) / 2;

  // A site's own codes have numbers in them, so ours would only confuse.
  function slotWords(geometry, code) {
    const place = floor.find(geometry, code);
    if (!place) return "";
    const { column, level } = place;
    const words = floor.of(geometry).isNumbered
      ? [t("place.column", { column: column.number }), t(level === 2 ? "place.top" : "place.floor")]
      : [
          t(column.shelf === "E" ? "place.across" : "place.deep", { metres: metres(column.offset) }),
          t("place.level", { level, levels: column.topLevel }),
        ];
    return [t(`shelf.${column.shelf}`), ...words].map(part => part.replace(/ /g, "\u00a0")).join(" · ");
  }

  // The column at this offset, or the two that it lies between.
  function landmarks(columns, offset) {
    const away = column => Math.abs(column.offset - offset);
    const before = columns.filter(column => column.offset <= offset).pop();
    const after = columns.find(column => column.offset > offset);
    const [nearer, other] = [before, after].filter(Boolean).sort((a, b) => away(a) - away(b));
    if (!nearer || away(nearer) > IN_SIGHT) return [];
    if (other && away(other) <= 2 * IN_SIGHT && 3 * away(nearer) > away(other)) return [before, after];
    return away(nearer) <= 3 * NEAR ? [nearer] : [];
  }

  function sideWords(plan, clearance, y) {
    if (Math.abs(y) < NEAR) return t("park.middle");
    const toSide = plan ? plan.width / 2 - Math.abs(y) : Infinity;
    if (toSide < clearance + NEAR) return t(y > 0 ? "park.closeLeft" : "park.closeRight");
    if (toSide < Math.abs(y))
      return t(y > 0 ? "park.fromLeft" : "park.fromRight", { metres: metres(toSide) });
    return t(y > 0 ? "park.leftOfMiddle" : "park.rightOfMiddle", { metres: metres(Math.abs(y)) });
  }

  // Where the base stands, as a line `over`, a `large` one and a line `under`, and the `columns` that they name.
  function parking(geometry, { x, y = 0 }) {
    const plan = floor.of(geometry);
    const clearance = geometry.base_clearance || 0;
    const isFree = geometry.base_placement === "anywhere";
    const under = isFree || !plan || !plan.isNumbered ? sideWords(plan, clearance, y) : "";
    const told = (over, columns, line) => {
      const [one, other] = columns.map(each => (plan.isNumbered ? each.number : each.code));
      const single = plan.isNumbered ? t("place.column", { column: one }) : one;
      return { over, large: other ? t("park.and", { one, other }) : single, under: line, columns };
    };
    const between = () => t(plan.isNumbered ? "park.between" : "park.betweenSlots");
    const isAtEnd = plan && isFree && plan.length - x < clearance + NEAR;
    const isInCorner = isAtEnd && plan.width / 2 - Math.abs(y) < clearance + NEAR;
    const ahead = isAtEnd && !isInCorner ? landmarks(plan.shelves.E, plan.width / 2 - y) : [];
    if (ahead.length) return told(ahead[1] ? between() : t("park.inFront"), ahead, t("park.closeEnd"));
    const sides = plan ? (y < 0 ? ["R", "L"] : ["L", "R"]) : [];
    const beside = sides.map(shelf => landmarks(plan.shelves[shelf], x)).find(found => found.length);
    if (beside) return told(beside[1] ? between() : t("park.level"), beside, under);
    return { over: t("park.fromOpenEnd"), large: `${texts.figure(metres(x))} m`, under, columns: [] };
  }

  // A site's codes may be long, and are never cut short.
  const sized = (look, words) =>
    el(`p.${look}${words.length > 12 ? ".longer" : words.length > 7 ? ".long" : ""}`, words);

  const slotBlock = (geometry, code) =>
    el("div.place", sized("huge", code), el("p.under", slotWords(geometry, code)));

  function baseBlock(geometry, base) {
    const { over, large, under } = parking(geometry, base);
    // A line must not break at a hyphen within a code.
    const words = large.split(" ").map(word => [el("span.word", word), " "]);
    const line = el(large.length > 13 ? "p.huge.longer" : "p.huge.words", words);
    return el("div.place", el("p.over", over), " ", line, " ", under && el("p.under", el("b", under)));
  }

  return { slotWords, parking, sized, slotBlock, baseBlock };
})();
