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

/** Asking the server, and keeping what it answers. */
const CONNECTION = {
  data: () => ({
    frame: null, scene: null, settings: null, theory: null, diagram: null, presets: {}, limits: null,
    busy: "", waiting: false, slow: false,
    messages: { header: null, settings: null, run: null, theory: null, diagram: null },
  }),

  unwatched: () => ({ page: Math.random(), queue: [], asked: null, patience: 0 }),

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
  },
};
