<template>
  <div class="toolbar brushes">
    <span class="brush-name">{{ isOnePatch ? "Act now" : "Brush" }}</span>
    <div class="segments" role="group" aria-label="Brush">
      <button v-for="(label, name) in tools" :key="name" :aria-pressed="String(tool === name)" @click="tool = name">{{ label }}</button>
    </div>
    <select v-if="names.length > 1" v-model="species" aria-label="Species to add">
      <option v-for="name in names" :key="name">{{ name }}</option>
    </select>
    <label v-if="tool in amounts">
      {{ tool === "spray" ? "kills" : "adds" }}
      <input v-model.number="amounts[tool]" type="number" min="0" step="any" aria-label="Brush amount">
      {{ tool === "spray" ? "%" : "per area" }}
    </label>
    <button v-if="tool && isOnePatch" @click="$emit('apply')">Apply</button>
    <label v-else-if="tool">
      size <input v-model.number="width" type="range" min="1" :max="widest" step="2" aria-label="Brush size"> {{ width }}
    </label>
    <span v-else-if="!isOnePatch" class="hint">Point at a patch to read its numbers, or pick a brush and draw.</span>
  </div>
</template>

<script>
module.exports = {
  props: ["settings", "scene"],
  data: () => ({ tool: "", species: null, width: 1, amounts: { outbreak: 100, spray: 90, release: 20 } }),
  computed: {
    isOnePatch() {
      return this.scene.patches === 1;
    },
    tools() {
      return {
        "": "Off",
        outbreak: "Outbreak",
        spray: "Spray",
        ...(this.settings.parasitoids.length ? { release: "Release" } : {}),
        ...(this.isOnePatch ? {} : { refuge: "Refuge", erase: "Erase refuge" }),
      };
    },
    names() {
      return { outbreak: this.settings.hosts, release: this.settings.parasitoids }[this.tool] || [];
    },
    widest() {
      return Math.min(255, Math.max(5, Math.round(this.scene.across / 3)) | 1);
    },
    brush() {
      const { tool, width, species } = this;
      const amount = typeof this.amounts[tool] === "number" ? this.amounts[tool] : null;
      return tool ? { tool, width, species, amount } : null;
    },
  },
  watch: {
    brush: { immediate: true, handler(brush) { this.$emit("brush", brush); } },
    widest: { immediate: true, handler(widest) { this.width = Math.round(widest / 5) | 1; } },
    tools(tools) {
      if (!(this.tool in tools)) this.tool = "";
    },
    names(names) {
      if (!names.includes(this.species)) this.species = names[0] || null;
    },
  },
};
</script>
