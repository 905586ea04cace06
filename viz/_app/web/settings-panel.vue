<template>
  <aside aria-label="Settings">
    <div class="tabs" role="group" aria-label="Groups of settings">
      <button v-for="group in groups" :key="group.name" :aria-pressed="String(group.name === open)" @click="open = group.name">{{ group.name }}</button>
    </div>
    <div v-if="settings.pending.length" class="message note" role="status">
      <p>Waiting for a restart: {{ settings.pending.join(", ") }}</p>
      <button @click="$emit('reset')">Restart</button>
    </div>
    <div class="cards">
      <div v-if="compared && open === 'Management'" class="segments wide" role="group" aria-label="Strategy to edit">
        <button v-for="i in [0, 1]" :key="i" :aria-pressed="String(i === chosen)" @click="$emit('choose', i)">Strategy {{ letters[i] }}</button>
      </div>
      <p v-else-if="compared" class="hint">Both strategies share these settings.</p>

      <section v-for="card in group.cards" :key="card.key" class="card" :aria-label="card.title">
        <h2>
          <span>{{ card.title }}</span>
          <button v-if="card.removable" class="quiet" :aria-label="'Remove ' + card.title" @click="$emit('ask', 'remove', { key: card.key })">Remove</button>
        </h2>
        <template v-for="row in card.rows.filter((row) => isShown(row, card))">
          <h3 v-if="row.kind === 'table'" :key="row.key" :title="row.help">
            <span>{{ row.label }}</span>
            <button v-if="row.optional" class="quiet" :aria-label="(row.present ? 'Remove ' : 'Add ') + row.label"
              @click="$emit('ask', row.present ? 'remove' : 'add', { key: row.key })">{{ row.present ? "Remove" : "+ Add" }}</button>
          </h3>
          <setting-row v-for="part in row.kind === 'table' ? [] : [row, ...(row.parts || [])]" :key="settings.name + chosen + part.key"
            :row="part" :within="part !== row" :draft="drafts[part.key]" @ask="relay"></setting-row>
        </template>
        <button v-if="card.rows.some((row) => !row.common)" class="quiet more" :aria-expanded="String(!!expanded[card.key])"
          @click="$set(expanded, card.key, !expanded[card.key])">{{ expanded[card.key] ? "Fewer settings ▴" : "More settings ▾" }}</button>
      </section>

      <div class="adds">
        <button v-for="add in group.adds" :key="add.label" @click="$emit('ask', 'add', { key: add.key, kind: add.kind })">+ Add {{ add.label }}</button>
      </div>
    </div>
    <div v-if="message" class="message" :class="message.kind" role="alert">
      <div><p v-for="line in message.lines">{{ line }}</p></div>
    </div>
  </aside>
</template>

<script>
module.exports = {
  props: ["settings", "chosen", "message"],
  data: () => ({ open: "Management", expanded: {}, letters: LETTERS }),
  computed: {
    compared() {
      return this.settings.forms.length > 1;
    },
    groups() {
      return this.settings.forms[this.chosen];
    },
    group() {
      return this.groups.find(({ name }) => name === this.open);
    },
    drafts() {
      const ours = this.settings.drafts.filter(({ strategy }) => strategy === this.chosen);
      return Object.fromEntries(ours.map((draft) => [draft.key, draft]));
    },
  },
  watch: {
    compared(now) {
      if (now) this.open = "Management";
    },
    "settings.name"() {
      if (!this.group.cards.length) this.open = "Pest";
    },
  },
  created() {
    if (!this.group.cards.length) this.open = "Pest";
  },
  methods: {
    isShown(row, card) {
      return row.common || this.expanded[card.key] || row.key in this.drafts;
    },
    relay(action, args) {
      this.$emit("ask", action, args);
    },
  },
};
</script>
