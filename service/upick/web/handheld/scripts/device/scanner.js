// A keyboard-wedge scanner, heard on the whole page: a focused field would raise the soft keyboard.
const scanner = (() => {
  // Keys further apart than this are not one code.
  const GAP_MS = 1000;

  // No key types the separator between GS1 fields, so scanners send it as Ctrl+], or as Alt and 029 on the keypad.
  function typed(event) {
    const { key, ctrlKey, altKey, metaKey } = event;
    if (ctrlKey && !altKey) return key === "]" || event.code === "BracketRight" ? codes.SEPARATOR : "";
    return !metaKey && Array.from(key).length === 1 ? key : "";
  }

  function listen(onScan) {
    let code = "";
    let altDigits = "";
    let lastKeyAt = -Infinity;
    document.addEventListener("keydown", event => {
      if (event.target.tagName === "INPUT" || !event.key) return;
      const isScanning = event.timeStamp - lastKeyAt < GAP_MS;
      if (!isScanning) code = "";
      if (event.key === "Enter" || event.key === "Tab") {
        // This also swallows the second key of a suffix such as Tab and Enter.
        if (!isScanning) return;
        event.preventDefault();
        const scanned = code.trim();
        code = "";
        if (scanned) onScan(scanned);
        return;
      }
      if (event.altKey && /^Numpad\d$/.test(event.code)) altDigits += event.code.slice(-1);
      else if (typed(event) && (code || event.key !== " ")) code += typed(event);
      else return;
      event.preventDefault();
      lastKeyAt = event.timeStamp;
    });
    document.addEventListener("keyup", event => {
      if (event.key !== "Alt" || !altDigits) return;
      code += String.fromCharCode(Number(altDigits));
      altDigits = "";
    });
  }

  return { listen };
})();
