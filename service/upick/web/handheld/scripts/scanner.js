// A keyboard-wedge scanner, heard on the whole page: a focused field would raise the soft keyboard.
const scanner = (() => {
  // Keys further apart than this are not one code.
  const GAP_MS = 1000;
  const GTIN = /^(\d{8}|\d{12,14})$/;
  // Scanners can be set to name the symbology first, as in ]C1.
  const SYMBOLOGY = /^\][A-Za-z][0-9A-Za-z]/;

  function listen(onScan) {
    let code = "";
    let lastKeyAt = -Infinity;
    document.addEventListener("keydown", event => {
      const isShortcut = event.metaKey || (event.ctrlKey && !event.altKey);
      if (event.target.tagName === "INPUT" || isShortcut || !event.key) return;
      const isScanning = event.timeStamp - lastKeyAt < GAP_MS;
      if (!isScanning) code = "";
      if (event.key === "Enter" || event.key === "Tab") {
        // This also swallows the second key of a suffix such as Tab and Enter.
        if (!isScanning) return;
        event.preventDefault();
        const scanned = code.trim();
        code = "";
        if (scanned) onScan(scanned);
      } else if (Array.from(event.key).length === 1 && (code || event.key !== " ")) {
        event.preventDefault();
        code += event.key;
        lastKeyAt = event.timeStamp;
      }
    });
  }

  // One product number may be read as UPC-A, EAN-13 or GTIN-14, which differ in leading zeros.
  const asGtin = code => (GTIN.test(code) ? code.padStart(14, "0") : code);

  // Whether a code names this slot, SKU or barcode. Letter case counts, except in a slot's label.
  function names(scanned, { slot, sku, barcode }) {
    return [scanned, scanned.replace(SYMBOLOGY, "")].some(
      code =>
        code === sku ||
        (slot && code.toUpperCase() === slot.toUpperCase()) ||
        (barcode && asGtin(code) === asGtin(barcode))
    );
  }

  return { listen, names };
})();
