// Rows of text fields, as a table or as a form. The server's rows are shown with the changes
// that it has not seen yet laid over them, so its answers never disturb the typing.
const PAGE = 50;
const ROW_KEYS = { Enter: 1, ArrowDown: 1, ArrowUp: -1 };

const Cell = {
  props: ["column", "value", "invalid", "label", "list"],
  emits: ["typed"],
  template: `
    <select v-if="column.options" :value="value" :aria-label="label" :aria-invalid="invalid"
            @change="$emit('typed', $event.target.value, true)">
      <option v-for="(text, key) in column.options" :value="key">{{ text }}</option>
    </select>
    <input v-else-if="column.is_check" type="checkbox" :checked="!/^(|no|false|0)$/i.test(value)"
           :aria-label="label" @change="$emit('typed', $event.target.checked ? 'yes' : '', true)">
    <input v-else :value="value" :aria-label="label" :aria-invalid="invalid" :list="list"
           :placeholder="column.hint" autocomplete="off" spellcheck="false"
           @input="$emit('typed', $event.target.value, false)"
           @change="$emit('typed', $event.target.value, true)">`,
};

export default {
  components: { Cell },
  props: { columns: Array, rows: String, problem: Object, seen: Number, form: Boolean, title: String },
  emits: ["edit"],
  data: () => ({ unseen: [], sent: 0, timer: 0, filter: "", most: PAGE }),
  template: `
    <div :class="form ? 'form' : 'grid'" role="group" :aria-label="title">
      <template v-if="form">
        <label v-for="column in columns" :key="column.key"
               :class="{wide: column.wide, check: column.is_check}">
          <span>{{ column.label }}</span>
          <Cell v-bind="cell(0, column)" @typed="(value, last) => typed(0, column, value, last)" />
          <span v-if="isAt(0, column)" class="problem" role="alert">{{ problem.message }}</span>
        </label>
      </template>
      <template v-else>
        <input v-if="shown.length > 20 || filter" v-model="filter" type="search" class="filter"
               placeholder="Filter" :aria-label="'Filter ' + title">
        <table>
          <thead><tr>
            <th v-for="column in columns" :class="{wide: column.wide, check: column.is_check}">
              {{ column.label }}</th>
            <th class="remove"></th>
          </tr></thead>
          <tbody v-for="row in visible" :key="row">
            <tr>
              <td v-for="(column, at) in columns" :class="{check: column.is_check}"
                  @keydown="move($event, at)" @paste="paste($event, row, at)">
                <Cell v-bind="cell(row, column)"
                      @typed="(value, last) => typed(row, column, value, last)" /></td>
              <td class="remove"><button v-if="row < shown.length" title="Remove this row"
                  :aria-label="'Remove row ' + (row + 1)" @click="send({remove: row})">×</button></td>
            </tr>
            <tr v-if="problem?.row === row">
              <td :colspan="columns.length + 1" class="problem" role="alert">{{ problem.message }}</td>
            </tr>
          </tbody>
        </table>
        <button v-if="matching.length > most" class="more" @click="most += ${PAGE}">
          Show more of {{ matching.length }} rows</button>
      </template>
      <datalist v-for="column in columns" :id="listOf(column)">
        <option v-for="word in column.suggestions" :value="word"></option>
      </datalist>
    </div>`,
  computed: {
    shown() {
      const rows = JSON.parse(this.rows);
      for (const edit of this.unseen) {
        if ("remove" in edit) rows.splice(edit.remove, 1);
        for (const [row, key, value] of edit.cells ?? []) (rows[row] ??= {})[key] = value;
      }
      return rows;
    },
    matching() {
      const word = this.filter.toLowerCase();
      const has = (row) => Object.values(row ?? {}).some((text) => text.toLowerCase().includes(word));
      return [...this.shown.keys()].filter((row) => !word || has(this.shown[row]));
    },
    visible() {
      // The row with the problem is always among them, and so is an empty one to add to.
      const rows = [...this.matching.slice(0, this.most), this.problem?.row, this.shown.length];
      if (this.shown.length && !this.shown.at(-1)?.id) rows.push(this.shown.length - 1);
      return [...new Set(rows)].filter((row) => row <= this.shown.length).sort((a, b) => a - b);
    },
  },
  watch: {
    seen(serial) {
      this.unseen = this.unseen.filter((edit) => !(edit.serial <= serial));
    },
  },
  methods: {
    isAt(row, column) {
      return this.problem?.row === row && this.problem.key === column.key;
    },
    listOf(column) {
      return `list-${this.$.uid}-${column.key}`;
    },
    cell(row, column) {
      return {
        column,
        value: this.shown[row]?.[column.key] ?? "",
        invalid: this.isAt(row, column),
        label: this.form ? column.label : `${column.label}, row ${row + 1}`,
        list: column.suggestions.length ? this.listOf(column) : null,
      };
    },
    typed(row, column, value, last) {
      const cells = [[row, column.key, value]];
      clearTimeout(this.timer);
      this.unseen = this.unseen.filter((edit) => edit.serial);
      if (last) return this.send({ cells });
      // A pause in the typing stores it, in case of a reload. Leaving the field applies it.
      this.unseen.push({ cells });
      this.timer = setTimeout(() => this.send({ cells, unfinished: true }), 300);
    },
    send(edit) {
      const numbered = { ...edit, serial: (this.sent = Math.max(this.sent, this.seen) + 1) };
      this.unseen = [...this.unseen.filter((each) => each.serial), numbered];
      this.$emit("edit", numbered);
    },
    move(event, at) {
      const step = ROW_KEYS[event.key];
      const ownsArrows = event.target.list || event.target.tagName === "SELECT";
      if (!step || (ownsArrows && event.key !== "Enter")) return;
      const body = event.target.closest("tbody");
      const next = step > 0 ? body.nextElementSibling : body.previousElementSibling;
      next?.rows[0].cells[at].querySelector("input, select")?.focus();
      event.preventDefault();
    },
    paste(event, row, at) {
      const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
      if (!/[\t\n]/.test(text) || this.filter) return;
      event.preventDefault();
      clearTimeout(this.timer);
      const columns = this.columns.slice(at);
      const cells = text.split(/\r?\n/).flatMap((line, down) => {
        const values = line.split("\t").slice(0, columns.length);
        return values.map((value, across) => [row + down, columns[across].key, value]);
      });
      this.send({ cells });
    },
  },
};
