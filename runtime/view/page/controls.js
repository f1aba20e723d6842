import { element } from './dom.js';

/** The roles that `src/controls.rs` gives columns. */
const [WHOLE, REAL, TIME, TEXT, SPAN, OTHER] = [0, 1, 2, 3, 4, 5];

/**
 * A menu whose first entry, if `unset` names it, stands for no choice.
 *
 * @param {string[]} choices
 * @param {string} [unset]
 * @returns {Control}
 */
function menu(choices, unset) {
  const all = unset ? [undefined, ...choices] : choices;
  const select = element('select', {}, ...all.map((choice) => new Option(choice ?? unset, choice ?? '')));
  return { node: select, get: () => all[select.selectedIndex], set: (chosen) => (select.selectedIndex = Math.max(placeOf(all, chosen), 0)) };
}

/**
 * Flags may name a column in another case.
 *
 * @param {(string | undefined)[]} names
 * @param {string | undefined} wanted
 */
export const placeOf = (names, wanted) =>
  names.includes(wanted) ? names.indexOf(wanted) : names.findIndex((name) => name?.toLowerCase() === wanted?.toLowerCase());

/**
 * @param {string} type
 * @param {string} placeholder
 * @returns {Control}
 */
function entry(type, placeholder) {
  const input = element('input', { type, placeholder, maxlength: '200', step: 'any' });
  const get = () => (input.value ? (type === 'number' ? input.valueAsNumber : input.value) : undefined);
  return { node: input, get, set: (value) => (input.value = value ?? '') };
}

/**
 * A box that gives `meaning` when it is ticked.
 *
 * @returns {Control}
 */
function tick(meaning = true) {
  const box = element('input', { type: 'checkbox' });
  return { node: box, get: () => (box.checked ? meaning : undefined), set: (value) => (box.checked = value === meaning) };
}

/**
 * Two numbers or dates, with a comma between.
 *
 * @param {() => boolean} isTime
 * @returns {Control}
 */
function span(isTime) {
  const { node, get, set } = entry('text', 'low, high');
  const read = (/** @type {string} */ text) =>
    /^\d{4}-\d\d/.test(text) ? Date.parse(text.replace(' ', 'T') + (text.length > 10 ? 'Z' : '')) / 1000 : Number(text || NaN);
  return {
    node,
    get: () => get()?.split(',').map((/** @type {string} */ end) => read(end.trim())),
    set: (range) => set(range?.map(isTime() ? timeText : String).join(', ')),
  };
}

/** @param {number} seconds */
export const timeText = (seconds) => new Date(seconds * 1000).toJSON()?.replace('T', ' ').replace(/( 00:00:00)?(\.000)?Z/, '') ?? '';

/**
 * The chart form's fields, and functions that read and fill them.
 *
 * @param {Settings} settings
 */
export function chartFields({ kinds, unused, aggregates, periods, columns: everyColumn }) {
  const columns = everyColumn.filter(([, role]) => role !== OTHER);
  const names = columns.map(([name]) => name);
  const isNumber = (/** @type {number | undefined} */ role) => role === WHOLE || role === REAL || role === SPAN;
  const roleOf = (/** @type {string} */ field) => columns[names.indexOf(controls[field].get())]?.[1];
  const boxes = names.map(() => element('input', { type: 'checkbox' }));
  const labels = names.map((name, at) => element('label', { title: name }, boxes[at], element('span', {}, name)));
  // The order of ticking counts: a combo chart's last value is its line.
  /** @type {number[]} */
  let ticked = [];
  boxes.forEach((box, at) => (box.onclick = () => (ticked = [...ticked.filter((other) => other !== at), ...(box.checked ? [at] : [])])));
  /** @type {Control} */
  const values = {
    node: element('div', { class: 'ox-values' }, ...labels),
    get: () => ticked.map((at) => names[at]),
    set(/** @type {string[]} */ chosen = []) {
      ticked = chosen.map((name) => placeOf(names, name)).filter((at) => at >= 0);
      boxes.forEach((box, at) => (box.checked = ticked.includes(at)));
    },
  };
  const is = (/** @type {string} */ pattern) => new RegExp(`^(${pattern})$`).test(controls.kind.get());
  /** @type {[field: string, name: string, control: Control][]} */
  const all = [
    ['kind', 'Chart type', menu(kinds)],
    ['key', 'Key', menu(names, 'none')],
    ['per', 'Period', menu(periods, 'none')],
    ['values', 'Values', values],
    ['aggregate', 'Aggregate', menu(aggregates, 'automatic')],
    ['series', 'Series', menu(names, 'none')],
    ['size_by', 'Size', menu(names.filter((_, at) => isNumber(columns[at][1])), 'none')],
    ['bins', 'Bins', entry('number', 'automatic')],
    ['top', 'Top N', entry('number', 'all')],
    ['horizontal', 'Horizontal', tick()],
    ['stacked', 'Stacked', tick()],
    ['percent', '100%', tick()],
    ['facet', 'Facets', menu(names, 'none')],
    ['title', 'Title', entry('text', 'none')],
    ['x_label', 'X label', entry('text', 'automatic')],
    ['y_label', 'Y label', entry('text', 'automatic')],
    ['x_range', 'X range', span(() => roleOf('key') === TIME && is('line|area|scatter|bubble'))],
    ['y_range', 'Y range', span(() => false)],
    ['color', 'Colour', entry('text', 'a name or #rrggbb')],
    ['opacity', 'Opacity', entry('number', '0 to 1')],
    ['point_size', 'Point size', entry('number', 'automatic')],
    ['x_log', 'Log x', tick()],
    ['y_log', 'Log y', tick()],
    ['diagonal', 'Diagonal', tick()],
    ['outliers', 'No outliers', tick(false)],
  ];
  const controls = Object.fromEntries(all.map(([field, , control]) => [field, control]));
  // A control is named directly, since a label's own text would include every option's.
  const rows = all.map(([field, name, { node }]) => {
    if (field === 'values') return element('fieldset', {}, element('legend', {}, name), node);
    node.ariaLabel = name;
    return element('label', { class: node.matches('[type=checkbox]') ? 'ox-tick' : 'ox-field' }, element('span', {}, name), node);
  });
  const rowOf = (/** @type {string} */ wanted) => rows[all.findIndex(([field]) => field === wanted)];
  const firstExtra = rows.indexOf(rowOf('facet'));
  const more = element('details', {}, element('summary', {}, 'More'), element('div', {}, ...rows.slice(firstExtra)));

  /** Hides what the chosen type of chart has no use for. Text can only be counted. */
  function showRelevant() {
    const unfit = unused[controls.kind.get()].split(' ');
    const hasAxis = is('line|area|scatter') && roleOf('key') !== TEXT && !controls.bins.get();
    /** @type {Record<string, boolean>} */
    const isIdle = {
      key: is('histogram'),
      per: roleOf('key') !== TIME,
      bins: !is('histogram|heatmap') && !isNumber(roleOf('key')),
      top: hasAxis && !controls.series.get(),
    };
    all.forEach(([field], at) => (rows[at].hidden = unfit.includes(field) || Boolean(isIdle[field])));
    const counting = !rowOf('aggregate').hidden && /^count/.test(controls.aggregate.get());
    labels.forEach((label, at) => (label.hidden = !(isNumber(columns[at][1]) || counting || boxes[at].checked)));
  }
  const read = () => /** @type {Spec} */ (Object.fromEntries(all.flatMap(([field, , { get }], at) => (rows[at].hidden ? [] : [[field, get()]]))));
  /** Changes the fields that `spec` has. */
  function fill(/** @type {Partial<Spec>} */ spec) {
    for (const [field, , { set }] of all) if (field in spec) set(spec[field]);
    showRelevant();
  }
  // A range belongs to the columns that it was chosen for.
  for (const field of ['kind', 'key', 'values', 'aggregate', 'horizontal', 'percent']) {
    controls[field].node.addEventListener('change', () => fill({ x_range: undefined, y_range: undefined }));
  }
  const blank = Object.fromEntries(all.map(([field]) => [field, undefined]));
  return { nodes: [...rows.slice(0, firstExtra), more], read, fill, blank, showRelevant, rowOf, more, names };
}
