// Texts and figures in the terminal's language. `TEXTS` holds the files of the folder texts/, by language.
const texts = (() => {
  const isKnown = language => Object.keys(TEXTS).includes(language);

  const language = () =>
    [store.get("language"), ...navigator.languages.map(tag => tag.split("-")[0]), "en"].find(isKnown);
  const locale = () => TEXTS[language()].locale;

  // Chrome 58 has no Intl.PluralRules. "few" is the Polish form for 2 to 4, 22 to 24 and so on.
  function form(forms, count) {
    const isFew = count % 10 >= 2 && count % 10 <= 4 && (count % 100 < 12 || count % 100 > 14);
    return (count === 1 && forms.one) || (isFew && forms.few) || forms.other;
  }

  const figure = value =>
    value.toLocaleString(locale(), { maximumFractionDigits: value < 1 ? 3 : 1, useGrouping: false });

  // As in t("stop.number", { number: 1, total: 3 }). A text with plural forms chooses by `count`.
  function t(name, values = {}) {
    const text = TEXTS[language()][name];
    return (typeof text === "string" ? text : form(text, values.count)).replace(/\{(\w+)\}/g, (_, key) =>
      typeof values[key] === "number" ? figure(values[key]) : values[key]
    );
  }

  const DATE = { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" };

  return {
    t,
    figure,
    language,
    locale,
    languages: () => Object.keys(TEXTS).map(code => [code, TEXTS[code].language]),
    choose: code => isKnown(code) && store.set("language", code),
    clock: time => new Date(time).toTimeString().slice(0, 5),
    date: time => new Date(time).toLocaleString(locale(), DATE),
  };
})();

const { t } = texts;
