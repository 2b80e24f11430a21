// Right, wrong and "look at the screen", each in colour, sound and vibration, since a warehouse is loud.
const signals = (() => {
  const TOAST_MS = 1800;
  const place = document.getElementById("signal");
  let audio = null;
  let timer = null;

  // Browsers allow sound only after a tap or a key.
  function wake() {
    audio = audio || (window.AudioContext && new AudioContext());
    if (audio && audio.state === "suspended") audio.resume();
  }
  ["click", "keydown"].forEach(name => document.addEventListener(name, wake, true));

  function sound(pitches, ms) {
    if (!audio) return;
    if (navigator.vibrate) navigator.vibrate([].concat(...pitches.map(() => [ms, 60])));
    pitches.forEach((pitch, turn) => {
      const tone = audio.createOscillator();
      const start = audio.currentTime + (turn * (ms + 60)) / 1000;
      tone.type = pitch < 500 ? "square" : "triangle";
      tone.frequency.value = pitch;
      tone.connect(audio.destination);
      tone.start(start);
      tone.stop(start + ms / 1000);
    });
  }

  function clear() {
    clearTimeout(timer);
    place.textContent = "";
  }

  // Its button lies over the one that confirms.
  function dismiss() {
    clear();
    view.settle();
  }

  function toast(look, words) {
    clear();
    place.append(el(`p.toast.${look}`, el("span.clamp", words)));
    timer = setTimeout(clear, TOAST_MS);
  }

  return {
    async right(words) {
      if (!(await store.saved())) return;
      toast("good", `✓ ${words}`);
      sound([1500], 70);
    },
    // Recorded, but less than was asked for.
    async short(words) {
      if (!(await store.saved())) return;
      toast("warn", `! ${words}`);
      sound([600, 450], 140);
    },
    hint(words) {
      toast("warn", words);
      sound([700, 700], 70);
    },
    // It stays until a tap or a right scan: the picker may have been looking at the shelf.
    wrong(title, words, wanted) {
      clear();
      const body = el("div.body", el("p.mark", "✕"), el("h1", title), el("p.lead.clamp", words), wanted);
      place.append(
        el("div.screen.wrong", body, el("footer", el("div.row", button(t("button.ok"), dismiss, "primary"))))
      );
      sound([190, 190, 190], 220);
    },
    clearWrong() {
      if (place.querySelector(".wrong")) clear();
    },
    alarm: () => sound([950, 650, 950, 650], 200),
    call: () => sound([900, 1200, 1500], 110),
  };
})();
