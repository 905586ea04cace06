<template>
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
          <h2 v-if="settings.caveats.length > 1">Strategy {{ letters[i] }}</h2>
          <button v-for="(detail, kind) in downloads" :key="kind" @click="download(kind, i)">
            <b>{{ kind }}</b> <small>{{ detail }}</small>
          </button>
          <p v-if="caveat">{{ caveat }}</p>
        </div>
      </div>
    </div>
  </header>
</template>

<script>
module.exports = {
  props: ["settings", "presets", "limits"],
  data: () => ({
    menu: false,
    letters: LETTERS,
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
  },
  methods: {
    openPreset({ target }) {
      if (target.value) this.$emit("open", "preset", { name: target.value });
      target.value = "";
    },
    async upload({ target }) {
      const files = [...target.files];
      if (!files.length) return;
      const { bytes, files: most } = this.limits;
      if (files.length > most || files.reduce((sum, file) => sum + file.size, 0) > bytes) {
        this.$emit("refuse", `An upload may have up to ${most} files, of ${bytes / 1e6} MB in all.`);
      } else {
        const contents = await Promise.all(files.map((file) => file.arrayBuffer()));
        this.$emit("open", "upload", { names: files.map((file) => file.name) }, contents);
      }
      target.value = "";
    },
    download(kind, strategy) {
      this.menu = false;
      this.$emit("download", { kind, strategy });
    },
    leaveMenu({ currentTarget, relatedTarget }) {
      if (!currentTarget.contains(relatedTarget)) this.menu = false;
    },
  },
};
</script>
