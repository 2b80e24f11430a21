// What a scanned code means.
const codes = (() => {
  const GTIN = /^(\d{8}|\d{12,14})$/;
  // Scanners can be set to name the symbology first, as in ]C1.
  const SYMBOLOGY = /^\][A-Za-z][0-9A-Za-z]/;
  const SEPARATOR = "\x1d";
  // GS1 fields of fixed length, by their first two digits, and counting those. Any other ends at a separator.
  const FIXED_LENGTHS = [
    [/^00/, 20],
    [/^0[1-3]/, 16],
    [/^04/, 18],
    [/^1[1-9]/, 8],
    [/^20/, 4],
    [/^3[1-6]/, 10],
    [/^41/, 16],
  ];
  // Field 01 is the product's number, and 02 that of the products on a pallet.
  const PRODUCT = /^0[12](\d{14})$/;
  const PRODUCT_IN_BRACKETS = /^(?:\(\d{2,4}\)[^(]*)*\(0[12]\)(\d{14})(?:\(|$)/;
  const PRODUCT_IN_LINK = /^https?:\/\/[^?#]*\/01\/(\d{14})(?:[/?#]|$)/i;

  // One product number may be read as UPC-A, EAN-13 or GTIN-14, which differ in leading zeros.
  const asGtin = code => (GTIN.test(code) ? code.padStart(14, "0") : code);

  const hasCheckDigit = gtin =>
    Array.from(gtin).reduce((sum, digit, index) => sum + digit * (index % 2 ? 1 : 3), 0) % 10 === 0;

  function fields(code) {
    const found = [];
    code.split(SEPARATOR).forEach(part => {
      for (let rest = part; rest;) {
        const [, length] = FIXED_LENGTHS.find(([start]) => start.test(rest)) || [null, rest.length];
        found.push(rest.slice(0, length));
        rest = rest.slice(length);
      }
    });
    return found;
  }

  // The product numbers in a GS1-128 or DataMatrix code. Without a prefix, only the check digit shows that it is one.
  const products = code =>
    [
      PRODUCT_IN_BRACKETS.exec(code),
      PRODUCT_IN_LINK.exec(code),
      ...fields(code).map(field => PRODUCT.exec(field)),
    ]
      .filter(Boolean)
      .map(found => found[1])
      .filter(hasCheckDigit);

  const readings = scanned => Array.from(new Set([scanned.replace(SYMBOLOGY, ""), scanned]));
  const barcodesOf = ({ barcode, barcodes }) => [barcode].concat(barcodes || []).filter(Boolean);

  // Whether a code names this slot, SKU or one of these barcodes. Letter case counts, except in a slot's label.
  function names(scanned, thing) {
    const { slot, sku } = thing;
    const barcodes = barcodesOf(thing).map(asGtin);
    return readings(scanned).some(
      code =>
        code === sku ||
        (slot && code.toUpperCase() === slot.toUpperCase()) ||
        barcodes.includes(asGtin(code)) ||
        products(code).some(gtin => barcodes.includes(gtin) || gtin === asGtin(sku))
    );
  }

  // Whether one scan could name both.
  const overlap = (one, other) =>
    [one.slot, one.sku, ...barcodesOf(one)].some(code => code && names(code, other));

  // The label on the base that stands in for the button.
  const saysEmpty = scanned => readings(scanned)[0].toUpperCase() === "UPICK-EMPTY";

  return { names, saysEmpty, overlap, readings, SEPARATOR };
})();
