/** Three significant digits, or all the whole ones. */
function formatNumber(value) {
  if (value === null || Number.isNaN(value)) return "–";
  const size = Math.abs(value);
  let text = String(Number(value.toPrecision(3)));
  if (size >= 999.5 && size < 1e6) text = Math.round(value).toLocaleString("en-US");
  else if (size >= 1e6 || (size && size < 1e-3)) text = Number(value.toPrecision(2)).toExponential();
  return text.replace("e+", "e").replace(/-/g, "−");
}

/** The least of 1, 2 and 5 times a power of ten that is not below `value`. */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= value * (1 - 1e-9));
}

const LETTERS = "AB";
