import { element } from './dom.js';

/**
 * A menu whose first entry, if `unset` names it, stands for no choice.
 *
 * @param {string[]} choices
 * @param {string | undefined} chosen
 * @param {string} [unset]
 */
function menu(choices, chosen, unset) {
  const options = choices.map((choice) => new Option(choice, choice, false, choice === chosen));
  const select = element('select', {}, ...(unset ? [new Option(unset, '')] : []), ...options);
  return { select, read: () => choices[select.selectedIndex - (unset ? 1 : 0)] };
}

/**
 * The control is named directly, since a label's own text would include every option's.
 *
 * @param {string} name
 * @param {HTMLElement} control
 */
function field(name, control) {
  control.setAttribute('aria-label', name);
  return element('label', { class: 'ox-field' }, element('span', {}, name), control);
}

/**
 * The fields of the chart form, and a function that reads them.
 *
 * @param {Settings} settings
 * @param {Spec} spec
 */
export function chartFields({ kinds, aggregates, columns }, spec) {
  const names = columns.map(([name]) => name);
  // Flags may name a column in another case.
  const find = (/** @type {string | undefined} */ wanted) =>
    names.find((name) => name === wanted) ?? names.find((name) => name.toLowerCase() === wanted?.toLowerCase());
  const chosenValues = (spec.values ?? []).map(find);

  const kind = menu(kinds, spec.kind);
  const key = menu(names, find(spec.key), 'none');
  const series = menu(names, find(spec.series), 'none');
  const aggregate = menu(aggregates, spec.aggregate, 'automatic');
  const bins = element('input', { type: 'number', min: '1', max: '1000', placeholder: 'automatic' });
  const title = element('input', { type: 'text', maxlength: '200', placeholder: 'none' });
  bins.value = String(spec.bins ?? '');
  title.value = spec.title ?? '';
  const values = columns.map(([name, role]) => {
    const box = element('input', { type: 'checkbox' });
    box.checked = chosenValues.includes(name);
    const label = element('label', { title: name }, box, element('span', {}, name));
    return { name, box, label, isNumber: role === 'whole' || role === 'real' };
  });
  const list = element('div', { class: 'ox-values' }, ...values.map(({ label }) => label));
  const fields = {
    kind: field('Chart type', kind.select),
    key: field('Key', key.select),
    values: element('fieldset', {}, element('legend', {}, 'Values'), list),
    aggregate: field('Aggregate', aggregate.select),
    bins: field('Bins', bins),
    series: field('Series', series.select),
    title: field('Title', title),
  };

  /** Hides what the chosen type of chart has no use for. Text can only be counted. */
  function showRelevant() {
    const chosen = kind.select.value;
    fields.key.hidden = chosen === 'histogram';
    fields.bins.hidden = chosen !== 'histogram';
    fields.aggregate.hidden = chosen === 'histogram' || chosen === 'box';
    fields.series.hidden = chosen === 'pie';
    const counting = !fields.aggregate.hidden && aggregate.read() === 'count';
    for (const { label, box, isNumber } of values) label.hidden = !(isNumber || counting || box.checked);
  }
  kind.select.onchange = aggregate.select.onchange = showRelevant;
  showRelevant();

  /** @returns {Spec} */
  const read = () => ({
    ...spec,
    kind: kind.select.value,
    key: fields.key.hidden ? undefined : key.read(),
    values: values.filter(({ box }) => box.checked).map(({ name }) => name),
    series: fields.series.hidden ? undefined : series.read(),
    aggregate: fields.aggregate.hidden ? undefined : aggregate.read(),
    bins: fields.bins.hidden || !bins.value ? undefined : bins.valueAsNumber,
    title: title.value || undefined,
  });
  return { fields: Object.values(fields), read };
}
