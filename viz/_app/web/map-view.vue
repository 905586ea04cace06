<template>
  <div class="map" :style="{ '--aspect': scene.aspect }">
    <figure>
      <figcaption>{{ map.title }}</figcaption>
      <div ref="picture" class="picture" :class="{ painting: brush, graph: scene.nodes }" tabindex="0" role="application" :data-map="map.title"
        :aria-label="'Map of ' + map.title + '. Arrow keys move between patches, and Enter applies the brush.'"
        @pointerdown="press" @pointermove="move" @pointerup="lift" @pointercancel="path = []" @pointerleave="pointAt(null)"
        @blur="pointAt(null)" @keydown="key">
        <svg v-if="scene.nodes" :viewBox="'0 0 ' + scene.aspect + ' 1'" preserveAspectRatio="none"><path class="edges" :d="edges"></path></svg>
        <canvas ref="canvas"></canvas>
        <svg v-if="borders" :viewBox="'0 0 ' + scene.columns + ' ' + scene.rows" preserveAspectRatio="none">
          <path class="borders" :class="{ dark: isLand }" :d="borders"></path>
        </svg>
        <svg v-if="brush && (path.length || at)" :viewBox="'0 0 ' + scene.aspect + ' 1'" preserveAspectRatio="none">
          <path class="stroke" :d="trail" :stroke-width="brushWidth"></path>
        </svg>
        <small v-for="(name, node) in scene.names" :key="node" class="node-name" :style="above(node)">{{ name }}</small>
        <span v-if="probe" class="marker" :style="marker"></span>
        <div v-if="probe && at && !path.length" class="probe" :style="beside" role="status">
          <b>{{ probe.place }}</b>
          <div v-for="[name, value] in reading.values" :key="name"><span>{{ name }}</span> <span>{{ format(value) }}</span></div>
          <i v-if="reading.marks.length">{{ reading.marks.join(", ") }}</i>
        </div>
      </div>
      <div v-if="isLand" class="legend">
        <span v-for="[label, code] in swatches" :key="code"><i class="swatch" :style="{ background: palette[code] }"></i>{{ label }}</span>
      </div>
      <div v-else class="colorbar">
        <i :style="{ background: gradient }"></i>
        <span v-for="(tick, i) in map.ticks" :key="i">{{ map.log && !i ? "≤ " : "" }}{{ format(tick) }}</span>
      </div>
    </figure>
  </div>
</template>

<script>
const NO_PATCH = 255;
const MOST_BORDERS = 12000; // segments; more would hide the map
const MOST_POINTS = 500;
const GRAPH_PIXELS = 640;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

module.exports = {
  props: ["map", "scene", "probe", "place", "brush"],
  data: () => ({ at: null, path: [] }),
  computed: {
    isLand() {
      return this.map.palette === "land";
    },
    palette() {
      return this.scene.palettes[this.map.palette];
    },
    /** Each code's color, as the four bytes of a pixel. */
    pixels() {
      const bytes = new Uint8Array(4 * 256);
      this.palette.forEach((hex, code) => bytes.set([...[1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16)), 255], 4 * code));
      return new Uint32Array(bytes.buffer);
    },
    gradient() {
      return `linear-gradient(to right, ${this.palette.slice(0, -1).filter((_, i) => i % 11 === 0)})`;
    },
    swatches() {
      const { classes, treated, refuge } = this.scene;
      return [
        ...(this.map.managed ? [["treated", treated]] : []),
        ...(this.map.refuge ? [["refuge", refuge]] : []),
        ...classes.map((name, code) => [code || Number.isNaN(+name) ? name : `class ${name}`, code]),
      ];
    },
    borders() {
      const { land, rows, columns, nodes } = this.scene;
      const segments = [];
      const differ = (a, b) => land[a] !== land[b] && land[a] !== NO_PATCH && land[b] !== NO_PATCH;
      for (let row = 0; !nodes && row < rows && segments.length <= MOST_BORDERS; row++) {
        for (let column = 0, cell = row * columns; column < columns; column++, cell++) {
          if (column && differ(cell, cell - 1)) segments.push(`M${column} ${row}v1`);
          if (row && differ(cell, cell - columns)) segments.push(`M${column} ${row}h1`);
        }
      }
      return segments.length > Math.min(MOST_BORDERS, 0.4 * land.length + 50) ? "" : segments.join("");
    },
    edges() {
      const { edges, directed, aspect, radius } = this.scene;
      const paths = [];
      for (let i = 0; i < edges.length; i += 2) {
        const [[x, y], [toX, toY]] = [edges[i], edges[i + 1]].map(this.center).map(([x, y]) => [x * aspect, y]);
        paths.push(`M${x} ${y}L${toX} ${toY}`);
        const scale = radius / Math.hypot(toX - x, toY - y);
        if (!directed || scale > 0.5) continue;
        const [u, v] = [(toX - x) * scale, (toY - y) * scale]; // along the edge, one radius long
        const barb = (side) => `${toX - 1.8 * u + side * v} ${toY - 1.8 * v - side * u}`;
        paths.push(`M${barb(0.4)}L${toX - u} ${toY - v}L${barb(-0.4)}`);
      }
      return paths.join("");
    },
    reading() {
      return this.probe.readings[this.place];
    },
    marker() {
      const [x, y] = this.center(this.probe.index);
      const { nodes, radius, aspect, columns, rows } = this.scene;
      const [width, height] = nodes ? [(2 * radius) / aspect, 2 * radius] : [1 / columns, 1 / rows];
      return { left: `${100 * x}%`, top: `${100 * y}%`, width: `${100 * width}%`, height: `${100 * height}%` };
    },
    beside() {
      const [x, y] = this.at;
      return x < 0.5 ? { left: `calc(${100 * x}% + 18px)`, top: `${100 * y}%` } : { right: `calc(${100 - 100 * x}% + 18px)`, top: `${100 * y}%` };
    },
    trail() {
      const points = this.path.length ? this.path : [this.at];
      return `M${points.map(([x, y]) => `${x * this.scene.aspect} ${y}`).join("L")}h0`;
    },
    brushWidth() {
      return (this.brush.width * Math.max(1, this.scene.aspect)) / this.scene.across;
    },
  },
  watch: {
    map() {
      this.draw();
    },
  },
  mounted() {
    this.draw();
  },
  methods: {
    format: formatNumber,
    center(index) {
      const { nodes, rows, columns } = this.scene;
      if (nodes) return [nodes[2 * index], nodes[2 * index + 1]];
      return [((index % columns) + 0.5) / columns, (Math.floor(index / columns) + 0.5) / rows];
    },
    above(node) {
      const [x, y] = this.center(node);
      return { left: `${100 * x}%`, top: `${100 * (y - this.scene.radius)}%` };
    },
    draw() {
      const { canvas } = this.$refs;
      const { nodes, rows, columns, aspect } = this.scene;
      const [width, height] = nodes ? [Math.round(GRAPH_PIXELS * aspect), GRAPH_PIXELS] : [columns, rows];
      if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      (nodes ? this.drawNodes : this.drawCells)(canvas.getContext("2d"), width, height);
    },
    drawCells(context, width, height) {
      if (this.image?.width !== width || this.image.height !== height) this.image = new ImageData(width, height);
      const { image } = this;
      const [out, { codes }, { pixels }] = [new Uint32Array(image.data.buffer), this.map, this];
      for (let i = 0; i < codes.length; i++) out[i] = pixels[codes[i]];
      context.putImageData(image, 0, 0);
    },
    drawNodes(context, width, height) {
      const { nodes, radius } = this.scene;
      const [size, { palette }] = [radius * height, this];
      context.clearRect(0, 0, width, height);
      Object.assign(context, { strokeStyle: "#55606e", lineWidth: size / 8 });
      this.map.codes.forEach((code, node) => {
        context.beginPath();
        context.arc(nodes[2 * node] * width, nodes[2 * node + 1] * height, size, 0, 2 * Math.PI);
        context.fillStyle = palette[code];
        context.fill();
        if (size > 5) context.stroke();
      });
    },

    pointOf({ clientX, clientY }) {
      const { left, top, width, height } = this.$refs.picture.getBoundingClientRect();
      return [(clientX - left) / width, (clientY - top) / height].map((part) => Math.min(1, Math.max(0, part)));
    },
    pointAt(point) {
      this.at = point;
      this.$emit("point", point);
    },
    press(event) {
      if (!this.brush || event.button) return;
      event.currentTarget.setPointerCapture(event.pointerId);
      this.path = [this.pointOf(event)];
    },
    move(event) {
      if (!this.path.length) return this.pointAt(this.pointOf(event));
      this.path.push(this.pointOf(event));
      if (this.path.length === MOST_POINTS) this.path = this.path.filter((_, i) => i % 2 === 0);
    },
    lift(event) {
      if (this.path.length) this.$emit("stroke", this.path);
      this.path = [];
      this.pointAt(this.pointOf(event));
    },
    key(event) {
      if (event.key in ARROWS) this.pointAt(this.neighbor(ARROWS[event.key], event.shiftKey ? 10 : 1));
      else if (event.key === "Enter" && this.brush && this.at) this.$emit("stroke", [this.at]);
      else return;
      event.preventDefault();
    },
    neighbor([right, down], leap) {
      const { nodes, rows, columns, patches } = this.scene;
      if (nodes) {
        const next = this.at && this.probe ? this.probe.index + (right + down) * leap : 0;
        return this.center(((next % patches) + patches) % patches);
      }
      const [x, y] = this.at || [0.5, 0.5];
      const shifted = (part, count, by) => Math.min(count - 1, Math.max(0, Math.floor(part * count) + (this.at ? by * leap : 0)));
      return this.center(shifted(y, rows, down) * columns + shifted(x, columns, right));
    },
  },
};
</script>
