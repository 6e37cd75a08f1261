// A diagram that can be moved, zoomed and selected in, by pointer or by keyboard.
const PARTS = "[data-kind=block], [data-kind=event], [data-kind=gate], [data-kind=system]";
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const LARGEST_FIT = 1.25;

export default {
  props: { svg: String, subject: String, selected: String, selectable: Boolean },
  emits: ["pick", "open", "remove"],
  data: () => ({ x: 0, y: 0, scale: 1, fitted: true }),
  template: `
    <div class="canvas" :class="{selectable}" tabindex="0" role="group" aria-label="Diagram"
         @wheel="wheel" @pointerdown="grab" @click="tell('pick', $event)"
         @dblclick="tell('open', $event)" @keydown="key">
      <div ref="sheet" class="sheet"
           :style="{transform: 'translate(' + x + 'px,' + y + 'px) scale(' + scale + ')'}"></div>
      <div class="zoom" @pointerdown.stop @click.stop @dblclick.stop @keydown.stop>
        <button aria-label="Zoom out" @click="zoom(0.8)">−</button>
        <button aria-label="Zoom in" @click="zoom(1.25)">+</button>
        <button @click="fit">Fit</button>
      </div>
    </div>`,
  mounted() {
    this.render();
    this.observer = new ResizeObserver(() => this.fitted && this.fit());
    this.observer.observe(this.$el);
  },
  unmounted() {
    this.observer.disconnect();
  },
  watch: {
    svg: "render",
    selected: "outline",
    subject: "fit",
  },
  methods: {
    render() {
      const hadFocus = this.$refs.sheet.contains(document.activeElement);
      this.$refs.sheet.innerHTML = this.svg ?? ""; // Tieset's own drawing, its labels escaped
      for (const part of this.selectable ? this.$refs.sheet.querySelectorAll(PARTS) : []) {
        part.setAttribute("tabindex", 0);
        part.setAttribute("role", "button");
        part.setAttribute("aria-label", part.dataset.name ?? "unnamed system");
      }
      if (this.selectable) this.$refs.sheet.firstChild?.setAttribute("role", "group");
      if (this.fitted) this.fit();
      const chosen = this.outline();
      if (hadFocus) (chosen ?? this.$el).focus({ preventScroll: true });
    },
    outline() {
      this.$el.querySelector(".selection")?.remove();
      const parts = [...this.$el.querySelectorAll(PARTS)];
      const part = parts.find((each) => each.dataset.path === this.selected);
      if (!part || this.selected === "") return; // the whole drawing needs no frame
      const { x, y, width, height } = part.getBBox();
      const frame = document.createElementNS("http://www.w3.org/2000/svg", "rect");
      const box = { x: x - 4, y: y - 4, width: width + 8, height: height + 8, rx: 7 };
      for (const [name, value] of Object.entries(box)) frame.setAttribute(name, value);
      frame.classList.add("selection");
      part.append(frame);
      return part;
    },
    fit() {
      const drawing = this.$refs.sheet.firstChild;
      if (!drawing) return;
      const [width, height] = [drawing.width.baseVal.value, drawing.height.baseVal.value];
      const room = this.$el.getBoundingClientRect();
      this.scale = Math.min(LARGEST_FIT, room.width / width, room.height / height) || 1;
      this.x = (room.width - width * this.scale) / 2;
      this.y = (room.height - height * this.scale) / 2;
      this.fitted = true;
    },
    zoom(factor, x = this.$el.clientWidth / 2, y = this.$el.clientHeight / 2) {
      factor = Math.min(Math.max(this.scale * factor, 0.02), 5) / this.scale;
      this.scale *= factor;
      this.pan((this.x - x) * (factor - 1), (this.y - y) * (factor - 1));
    },
    pan(dx, dy) {
      [this.x, this.y, this.fitted] = [this.x + dx, this.y + dy, false];
    },
    wheel(event) {
      if (!this.selectable && !event.ctrlKey) return; // in a page that scrolls, the wheel scrolls
      event.preventDefault();
      const { left, top } = this.$el.getBoundingClientRect();
      this.zoom(Math.exp(-event.deltaY / 500), event.clientX - left, event.clientY - top);
    },
    grab(last) {
      this.dragged = false;
      const move = (event) => {
        const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
        if (!this.dragged && Math.hypot(dx, dy) < 5) return;
        [this.dragged, last] = [true, event];
        this.pan(dx, dy);
      };
      addEventListener("pointermove", move);
      addEventListener("pointerup", () => removeEventListener("pointermove", move), { once: true });
    },
    tell(what, event) {
      if (event.type !== "keydown" && this.dragged) return;
      this.$emit(what, event.target.closest("[data-path]")?.dataset.path ?? "");
    },
    key(event) {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.key in ARROWS) this.pan(...ARROWS[event.key].map((sign) => 40 * sign));
      else if ("+=-".includes(event.key)) this.zoom(event.key === "-" ? 0.8 : 1.25);
      else if (event.key === "0") this.fit();
      else if (event.key === "Enter" || event.key === " ") this.tell("pick", event);
      else if (event.key === "Delete") this.$emit("remove");
      else return;
      event.preventDefault();
    },
  },
};
