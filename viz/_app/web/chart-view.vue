<template>
  <figure class="chart">
    <figcaption>
      <b>{{ chart.title }}</b>
      <span v-for="line in legend" :key="line.label">
        <svg viewBox="0 0 22 10" aria-hidden="true">
          <rect v-if="line.style === 'bars'" x="6" width="10" height="10" :fill="line.color" :opacity="barOpacity"></rect>
          <path v-else d="M0 5h22" :stroke="line.color" :stroke-width="styles[line.style].width" :stroke-dasharray="styles[line.style].dashes.join(' ') || null"></path>
        </svg>{{ line.label }}
      </span>
    </figcaption>
    <div ref="area" class="plot"><canvas ref="canvas" role="img" :aria-label="'Chart: ' + chart.title"></canvas></div>
  </figure>
</template>

<script>
// Lines differ in their dashes as well as in color. `stretch` is how many times higher than the
// run itself a line may push the axis; past that it leaves the chart.
const STYLES = {
  main: { width: 2.4, dashes: [] },
  second: { width: 2.4, dashes: [7, 3] },
  faint: { width: 1, dashes: [] },
  prediction: { width: 1, dashes: [3, 2], stretch: 2 },
  threshold: { width: 1.6, dashes: [9, 3, 2, 3], stretch: 8 },
  injury: { width: 1.8, dashes: [2, 3], stretch: 8 },
};
const BAR_OPACITY = 0.4;
const STRIP_HEIGHT = 0.14; // of the chart: the bars have a strip and a scale of their own
const DECADES = 10;

/** An axis that holds the values: its ticks, and where a value lies on it, from 0 to 1. */
function axisFor(lines, part, log) {
  let [least, most] = [Infinity, 0];
  const extend = (line, limit) => {
    for (const value of line[part]) {
      if (value > 0 && Number.isFinite(value)) {
        most = Math.max(most, Math.min(value, limit));
        if (limit === Infinity) least = Math.min(least, value);
      }
    }
  };
  for (const line of lines) if (!STYLES[line.style].stretch) extend(line, Infinity);
  const own = most || Infinity;
  for (const line of lines) if (STYLES[line.style].stretch) extend(line, own * STYLES[line.style].stretch);
  most = Math.max(most, 1e-300) === 1e-300 ? 1 : most;
  if (!log) return linearAxis(0, most, true);
  const high = Math.ceil(Math.log10(most));
  const low = Math.max(high - DECADES, Math.min(high - 1, Math.floor(Math.log10(least))));
  const ticks = [];
  for (let power = high; power >= low; power -= Math.ceil((high - low) / 4)) ticks.push(10 ** power);
  return { ticks, at: (value) => (Math.log10(value) - low) / (high - low) };
}

function linearAxis(low, high, rounded, finest = 0) {
  const gap = Math.max(roundUp((high - low) / 5), finest);
  if (rounded) high = Math.ceil(high / gap - 1e-9) * gap;
  const ticks = [];
  for (let i = Math.ceil(low / gap); i * gap <= high * (1 + 1e-9); i++) ticks.push(i * gap);
  return { ticks, at: (value) => (value - low) / (high - low) };
}

module.exports = {
  props: ["chart", "log"],
  data: () => ({ styles: STYLES, barOpacity: BAR_OPACITY }),
  computed: {
    /** The run's own lines first. */
    legend() {
      const rank = ({ style }) => ({ main: 0, second: 0, bars: 2 })[style] ?? 1;
      return this.chart.lines.filter((line) => !line.unlisted).sort((a, b) => rank(a) - rank(b));
    },
  },
  watch: {
    chart() {
      this.draw();
    },
  },
  mounted() {
    this.observer = new ResizeObserver(([{ contentRect }]) => {
      this.size = contentRect;
      this.draw();
    });
    this.observer.observe(this.$refs.area);
  },
  beforeDestroy() {
    this.observer.disconnect();
  },
  methods: {
    draw() {
      if (!this.size) return;
      const { chart, log } = this;
      const context = this.blankCanvas();
      const lines = chart.lines.filter(({ style }) => style !== "bars");
      const across = chart.y ? axisFor(lines, "x", log) : linearAxis(chart.first, chart.last, false, 1);
      const up = chart.share ? linearAxis(0, 1) : axisFor(lines, "y", log);
      const bars = chart.lines.filter(({ style }) => style === "bars");
      const floor = this.size.height - 2.6 * this.em;
      const strip = { top: floor - Math.max(this.em, STRIP_HEIGHT * floor), bottom: floor };
      const box = {
        left: 3.4 * this.em + (chart.y ? this.em : 0),
        top: 8,
        right: this.size.width - (bars.length ? 3.6 * this.em : 14),
        bottom: bars.length ? strip.top - 6 : floor,
      };
      const inside = (share) => Math.min(50, Math.max(-0.02, share));
      const x = (value) => box.left + inside(across.at(value)) * (box.right - box.left);
      const y = (value) => box.bottom - inside(up.at(value)) * (box.bottom - box.top);

      if (bars.length) this.drawStrip(context, { ...box, ...strip });
      bars.forEach((line, i) => this.drawBars(context, strip, line, x, i, bars.length));
      this.drawAxes(context, { ...box, bottom: floor }, across.ticks.map((tick) => [tick, x(tick)]), up.ticks.map((tick) => [tick, y(tick)]));
      context.save();
      context.beginPath();
      context.rect(box.left - 4, box.top - 4, box.right - box.left + 8, box.bottom - box.top + 8);
      context.clip();
      for (const line of lines.reverse()) this.drawLine(context, line, x, y);
      context.restore();
    },
    blankCanvas() {
      const { canvas } = this.$refs;
      const [width, height] = [this.size.width, this.size.height].map((side) => Math.round(side * devicePixelRatio));
      if (canvas.width !== width || canvas.height !== height || !this.em) {
        Object.assign(canvas, { width, height });
        const style = getComputedStyle(canvas);
        this.em = parseFloat(style.fontSize);
        canvas.getContext("2d").font = `${style.fontSize} ${style.fontFamily}`; // slow, so only here
      }
      const context = canvas.getContext("2d");
      context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      context.clearRect(0, 0, width, height);
      return context;
    },
    drawAxes(context, { left, top, right, bottom }, across, up) {
      Object.assign(context, { textAlign: "right", textBaseline: "middle" });
      for (const [tick, y] of up) {
        context.fillStyle = "#e6e9ed";
        context.fillRect(left, Math.round(y), right - left, 1);
        context.fillStyle = "#4a5563";
        context.fillText(formatNumber(tick), left - 6, y);
      }
      context.textAlign = "center";
      context.fillRect(left, Math.round(bottom), right - left, 1);
      const widest = Math.max(...across.map(([tick]) => 0.62 * this.em * formatNumber(tick).length));
      const every = Math.ceil(((widest + this.em / 2) * across.length) / (right - left));
      across.forEach(([tick, x], i) => {
        context.fillRect(Math.round(x), bottom, 1, 4);
        if (i % every === 0) context.fillText(formatNumber(tick), x, bottom + this.em);
      });
      context.fillText(this.chart.x, (left + right) / 2, bottom + 2.05 * this.em);
      if (!this.chart.y) return;
      context.rotate(-Math.PI / 2);
      context.fillText(this.chart.y, -(top + bottom) / 2, 0.6 * this.em);
      context.rotate(Math.PI / 2);
    },
    drawStrip(context, { left, top, right, bottom }) {
      context.fillStyle = "#f0f2f5";
      context.fillRect(left, top, right - left, bottom - top);
      Object.assign(context, { fillStyle: "#4a5563", textAlign: "left", textBaseline: "middle" });
      context.fillRect(right, Math.round(top), 4, 1);
      context.fillText("100 %", right + 6, top);
    },
    /** A treatment is recorded at the census after it, so its bar spans the step before. */
    drawBars(context, { top, bottom }, line, x, place, count) {
      const { first } = this.chart;
      const width = (x(first + 1) - x(first)) / count;
      Object.assign(context, { fillStyle: line.color, globalAlpha: BAR_OPACITY });
      line.y.forEach((share, i) => {
        const height = share > 0 ? Math.max(1, share * (bottom - top)) : 0;
        if (i && height) context.fillRect(x(first + i - 1) + place * width, bottom - height, width - (width > 4), height);
      });
      context.globalAlpha = 1;
    },
    drawLine(context, line, x, y) {
      const { width, dashes, stretch } = STYLES[line.style];
      // A crowded line reads better thin, and one pixel wide it is many times quicker to draw.
      const crowded = line.y.length > (line.x ? 60 : 150);
      let last = null;
      context.beginPath();
      line.y.forEach((value, i) => {
        const point = [x(line.x ? line.x[i] : this.chart.first + i), y(value)];
        const known = !point.some(Number.isNaN);
        if (known) last ? context.lineTo(...point) : context.moveTo(...point);
        last = known ? point : null;
      });
      // A level holds into the steps to come.
      if (last && ["threshold", "injury"].includes(line.style)) context.lineTo(x(this.chart.last), last[1]);
      context.setLineDash(dashes);
      Object.assign(context, { strokeStyle: line.color, fillStyle: line.color, lineWidth: crowded && !stretch ? 1 : line.x ? Math.min(width, 1.5) : width, lineJoin: "bevel" }).stroke();
      if (!last || width < 2) return;
      context.beginPath();
      context.arc(...last, 3.5, 0, 2 * Math.PI);
      context.fill();
    },
  },
};
</script>
