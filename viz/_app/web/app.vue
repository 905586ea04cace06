<template>
  <div class="cotesia-frame">
    <div class="cotesia" :style="{ height }" :data-waiting="String(waiting)" data-lm-suppress-shortcuts="true" @keydown="shortcut">
      <header>
        <span class="brand">Cotesia</span>
        <h1 :title="heading">{{ heading }}</h1>
        <select aria-label="Open a preset" class="presets" @change="openPreset">
          <option value="">Open a preset…</option>
          <option v-for="(title, name) in presets" :key="name" :value="name">{{ name }}: {{ title }}</option>
        </select>
        <button title="A scenario (.toml), chosen together with its maps and tables" @click="$refs.files.click()">Upload…</button>
        <input ref="files" type="file" multiple hidden aria-label="Files to upload" @change="upload">
        <div class="menu" @keydown.esc="menu = false" @focusout="leaveMenu">
          <button :aria-expanded="String(menu)" @click="menu = !menu">Download ▾</button>
          <div v-if="menu && settings" class="menu-list" @mousedown.prevent>
            <div v-for="(caveat, i) in settings.caveats" :key="i" role="group" :aria-label="'Strategy ' + letters[i]">
              <h2 v-if="compared">Strategy {{ letters[i] }}</h2>
              <button v-for="(detail, kind) in downloads" :key="kind" @click="download(kind, i)">
                <b>{{ kind }}</b> <small>{{ detail }}</small>
              </button>
              <p v-if="caveat">{{ caveat }}</p>
            </div>
          </div>
        </div>
      </header>

      <div v-if="messages.header" class="message banner" :class="messages.header.kind" role="alert">
        <div><p v-for="line in messages.header.lines">{{ line }}</p></div>
        <button class="quiet" aria-label="Dismiss" @click="messages.header = null">✕</button>
      </div>

      <div v-if="frame && settings" class="body">
        <settings-panel :settings="settings" :chosen="strategy" :message="messages.settings"
          @choose="chosen = $event" @ask="edit" @reset="reset"></settings-panel>

        <main>
          <div class="toolbar">
            <div class="segments" role="group" aria-label="View">
              <button v-for="name in ['Simulation', 'Theory']" :key="name" :aria-pressed="String(tab === name)" @click="show(name)">{{ name }}</button>
            </div>
            <template v-if="tab === 'Simulation'">
              <button class="chief play" title="Play or pause (P)" :disabled="!!frame.ended && shownStep === null" @click="togglePlay">
                <svg viewBox="0 0 12 12" aria-hidden="true"><path :d="playing ? 'M2 1h3v10H2zM7 1h3v10H7z' : 'M2 1l9 5-9 5z'"></path></svg>{{ playing ? "Pause" : "Play" }}
              </button>
              <button title="One step (S)" :disabled="!!frame.ended && shownStep === null" @click="stepOnce">Step</button>
              <button title="Start again, with the settings as they are now (R)" @click="reset">Reset</button>
              <select v-model="speed" aria-label="Speed">
                <option v-for="rate in speeds" :key="rate" :value="rate">{{ rate }} step{{ rate > 1 ? "s" : "" }}/s</option>
              </select>
              <input class="timeline" type="range" aria-label="Recent steps" :aria-valuetext="'step ' + frame.step"
                min="0" :max="frame.kept.length - 1" :value="place" :disabled="frame.kept.length < 2" @input="rewind(+$event.target.value)">
              <span class="clock">step <b data-step>{{ frame.step }}</b> of {{ frame.steps }}<small v-if="frame.clock">{{ frame.clock }}</small></span>
              <label class="switch"><input v-model="log" type="checkbox" @change="look">Log scale</label>
            </template>
            <span v-else class="spacer"></span>
            <label class="switch" title="Start again with two strategies, under the same random draws">
              <input type="checkbox" :checked="compared" @change="compare($event.target.checked)">Compare
            </label>
          </div>

          <template v-if="tab === 'Simulation'">
            <brush-bar :settings="settings" :scene="scene" @brush="brush = $event" @apply="paint([[0.5, 0.5]], strategy)"></brush-bar>
            <div v-if="messages.run" class="message" :class="messages.run.kind" role="alert">
              <div><p v-for="line in messages.run.lines">{{ line }}</p></div>
              <button class="quiet" aria-label="Dismiss" @click="messages.run = null">✕</button>
            </div>
            <section v-for="(run, i) in frame.strategies" :key="i" class="strategy" :class="{ bare: !run.maps.length, compared, sideways: compared || run.maps.length < 3 }" :aria-label="'Strategy ' + letters[i]">
              <span v-if="compared" class="letter" :class="'letter-' + i">{{ letters[i] }}</span>
              <div v-if="run.maps.length" class="maps" :class="{ many: run.maps.length > 4 && !compared }">
                <map-view v-for="map in run.maps" :key="map.title" :map="map" :scene="scene" :probe="frame.probe" :place="i" :brush="brush"
                  @point="point" @stroke="paint($event, i)"></map-view>
              </div>
              <dl class="totals">
                <div v-for="total in run.totals" :key="total.name">
                  <dt class="total-name">{{ total.label }} <small>{{ total.unit }}</small></dt>
                  <dd :data-total="total.name">{{ amount(total) }}</dd>
                </div>
              </dl>
            </section>
            <div class="charts" :class="{ alone: scene.patches === 1, compared }">
              <chart-view v-for="chart in frame.charts" :key="chart.title" :chart="chart" :log="frame.log"></chart-view>
            </div>
            <footer role="status" :class="{ ended: frame.ended }" :title="status">{{ status }}</footer>
          </template>
          <theory-tab v-else :theory="theory" :diagram="diagram" :messages="messages" :busy="busy" :strategy="compared ? letters[strategy] : ''"
            @vary="vary"></theory-tab>
        </main>
      </div>
      <p v-else class="loading">Loading…</p>
    </div>
  </div>
</template>

<script>
const FRAMES_A_SECOND = 50; // at most; a higher speed takes several steps a frame

/** Put the arrays back where the server took them from. Frozen, so that Vue does not watch them. */
function unpack(value, buffers) {
  if (value === null || typeof value !== "object") return value;
  if ("$buffer" in value) {
    const { buffer, byteOffset, byteLength } = buffers[value.$buffer];
    const bytes = buffer.slice(byteOffset, byteOffset + byteLength);
    return value.real ? new Float64Array(bytes) : new Uint8Array(bytes);
  }
  for (const name of Object.keys(value)) value[name] = unpack(value[name], buffers);
  return Object.freeze(value);
}

function save({ name, content }) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content]));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

module.exports = {
  data: () => ({
    // From the server
    frame: null, scene: null, settings: null, theory: null, diagram: null, presets: {}, limits: null,
    // The page's own
    tab: "Simulation", playing: false, speed: 5, log: false, shownStep: null, chosen: 0,
    brush: null, menu: false, busy: "", waiting: false, slow: false,
    messages: { header: null, settings: null, run: null, theory: null, diagram: null },
    letters: LETTERS,
    speeds: [1, 2, 5, 10, 20, 50, 200, 1000],
    downloads: {
      scenario: "for cotesia run",
      series: "every step, as CSV",
      picture: "maps and charts, as PNG",
      animation: "recent steps, as GIF",
    },
  }),

  computed: {
    heading() {
      return this.settings ? this.settings.title || this.settings.name || "Untitled scenario" : "";
    },
    compared() {
      return this.frame.strategies.length > 1;
    },
    strategy() {
      return this.compared ? this.chosen : 0;
    },
    place() {
      const { kept } = this.frame;
      return this.shownStep === null ? kept.length - 1 : Math.max(0, kept.indexOf(this.shownStep));
    },
    status() {
      if (this.slow) return this.busy === "download" ? "Preparing the download…" : "Working… The first use of an engine or a process compiles it.";
      if (this.frame.ended) return `${this.frame.ended} Reset to start again.`;
      if (this.frame.finished && this.shownStep === null) return `The scenario's ${this.frame.steps} steps are done. Play goes on for more.`;
      const { stride } = this.scene;
      const thinned = stride > 1 ? [`The maps show one patch in ${stride} each way; the charts count all.`] : [];
      return [...thinned, ...this.settings.notes].join(" ");
    },
  },

  beforeCreate() {
    Object.assign(this.$options.components, PARTS);
  },

  created() {
    Object.assign(this, { page: Math.random(), queue: [], asked: null, pointer: null, painted: Promise.resolve(), timer: 0, settling: 0, patience: 0, due: 0 });
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.ask("open", {}, { then: () => still || this.togglePlay() });
  },

  beforeDestroy() {
    this.pause();
  },

  methods: {
    /** One request is out at a time. A waiting one is replaced by a later one with its `tag`. */
    ask(action, args = {}, { tag, where = "run", contents, then } = {}) {
      this.queue = this.queue.filter((waiting) => !tag || waiting.tag !== tag);
      this.queue.push({ action, args, tag, where, contents, then });
      this.sendNext();
    },
    sendNext() {
      this.waiting = Boolean(this.asked || this.queue.length);
      if (this.asked || !this.queue.length) return;
      const { action, args, contents } = (this.asked = this.queue.shift());
      const view = { run: this.scene ? this.scene.run : 0, step: this.shownStep, log: this.log, pointer: this.pointer };
      this.busy = action === "advance" || action === "look" ? "" : action;
      this.patience = setTimeout(() => (this.slow = true), 1500);
      this.request({ page: this.page, action, arguments: args, view }, contents);
    },
    jupyter_answer(page, packed, buffers) {
      if (page !== this.page) return; // another view of the same notebook cell
      const { action, where, then } = this.asked;
      const answer = unpack(packed, buffers);
      clearTimeout(this.patience);
      [this.asked, this.busy, this.slow] = [null, "", false];
      for (const part of ["scene", "frame", "settings", "theory", "diagram", "presets", "limits"]) {
        if (part in answer) this[part] = answer[part];
      }
      if (answer.scene) this.shownStep = null;
      if (answer.problems) this.tell(where, "problem", answer.problems);
      else if (answer.note) this.tell(where, "note", [answer.note]);
      else if (action !== "advance" && action !== "look") this.messages[where] = null;
      if (answer.file) save(answer.file);
      if (then) then(answer);
      this.sendNext();
    },
    tell(where, kind, lines) {
      this.messages[where] = { kind, lines };
    },
    look() {
      this.ask("look", {}, { tag: "look" });
    },

    togglePlay() {
      if (this.playing) return this.pause();
      [this.playing, this.due] = [true, performance.now()];
      this.tick();
    },
    pause() {
      this.playing = false;
      clearTimeout(this.timer);
      this.queue = this.queue.filter(({ tag }) => tag !== "tick");
    },
    tick() {
      if (!this.playing) return;
      const count = Math.ceil(this.speed / FRAMES_A_SECOND);
      this.due = Math.max(this.due + (1000 * count) / this.speed, performance.now());
      this.forward(count, "tick", (answer) => {
        const over = answer.problems || (this.shownStep === null && (this.frame.finished || this.frame.ended));
        if (over) this.pause();
        clearTimeout(this.timer);
        const wait = this.due - performance.now();
        // The server works while this frame is painted, but never gets further ahead than that.
        // A hidden tab paints nothing, and so asks for nothing.
        const painted = this.painted;
        this.painted = new Promise(requestAnimationFrame);
        const next = () => painted.then(this.tick);
        if (wait > 0) this.timer = setTimeout(next, wait);
        else next();
      });
    },
    /** Replay what is kept, and only then take new steps. */
    forward(count, tag, then) {
      if (this.shownStep === null) return this.ask("advance", { count }, { tag, then });
      this.moveTo(this.place + 1);
      this.ask("look", {}, { tag, then });
    },
    stepOnce() {
      this.pause();
      this.forward(1);
    },
    moveTo(place) {
      const { kept } = this.frame;
      this.shownStep = place < kept.length - 1 ? kept[place] : null;
    },
    rewind(place) {
      this.pause();
      this.moveTo(place);
      this.look();
    },
    reset() {
      this.pause();
      this.ask("reset", {}, { then: this.analyze });
    },
    compare(wanted) {
      this.chosen = Number(wanted);
      this.ask("compare", { wanted }, { then: this.analyze });
    },
    shortcut(event) {
      const typing = event.target.matches("select, input:not([type=range], [type=checkbox])");
      const act = { p: this.togglePlay, s: this.stepOnce, r: this.reset }[event.key];
      if (act && !typing && !event.ctrlKey && !event.metaKey && this.tab === "Simulation") act();
    },

    edit(action, args) {
      const tag = action === "enter" ? `${this.strategy} ${args.key}` : undefined;
      this.ask(action, { ...args, strategy: this.strategy }, { tag, where: "settings", then: this.analyze });
    },
    point(pointer) {
      this.pointer = pointer;
      if (!this.playing || this.speed < 10) this.look();
    },
    paint(path, strategy) {
      this.shownStep = null;
      this.ask("paint", { stroke: { ...this.brush, path }, strategy });
    },

    show(tab) {
      this.pause();
      [this.tab, this.theory, this.diagram] = [tab, null, null];
      this.analyze();
    },
    analyze(answer = {}) {
      if (this.tab !== "Theory" || answer.problems) return;
      // It takes a second, so it waits until a slider is at rest.
      clearTimeout(this.settling);
      this.settling = setTimeout(() => this.ask("analyze", { strategy: this.strategy }, { tag: "analyze", where: "theory" }), 200);
    },
    vary(range) {
      this.ask("vary", { ...range, strategy: this.strategy }, { tag: "vary", where: "diagram" });
    },

    openPreset({ target }) {
      if (target.value) this.ask("preset", { name: target.value }, { where: "header", then: this.analyze });
      target.value = "";
    },
    async upload({ target }) {
      const files = [...target.files];
      if (!files.length) return;
      const { bytes, files: most } = this.limits;
      if (files.length > most || files.reduce((sum, file) => sum + file.size, 0) > bytes) {
        this.tell("header", "problem", [`An upload may have up to ${most} files, of ${bytes / 1e6} MB in all.`]);
      } else {
        const contents = await Promise.all(files.map((file) => file.arrayBuffer()));
        const names = files.map((file) => file.name);
        this.ask("upload", { names }, { where: "header", contents, then: this.analyze });
      }
      target.value = "";
    },
    download(kind, strategy) {
      this.menu = false;
      this.ask("download", { kind, strategy }, { where: "header" });
    },
    leaveMenu({ currentTarget, relatedTarget }) {
      if (!currentTarget.contains(relatedTarget)) this.menu = false;
    },
    amount({ name, value }) {
      return name === "above_injury" && value !== null ? `${formatNumber(Math.round(1000 * value) / 10 || 100 * value)} %` : formatNumber(value);
    },
  },

  watch: {
    chosen() {
      this.analyze();
    },
  },
};
</script>
