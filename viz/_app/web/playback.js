const FRAMES_A_SECOND = 50; // at most; a higher speed takes several steps a frame

/** Playing, pausing, and looking back through the frames that the server keeps. */
const PLAYBACK = {
  data: () => ({ playing: false, speed: 5, speeds: [1, 2, 5, 10, 20, 50, 200, 1000], shownStep: null }),

  computed: {
    place() {
      const { kept } = this.frame;
      return this.shownStep === null ? kept.length - 1 : Math.max(0, kept.indexOf(this.shownStep));
    },
  },

  unwatched: () => ({ painted: Promise.resolve(), timer: 0, due: 0 }),

  methods: {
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
  },
};
