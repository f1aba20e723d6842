/**
 * The options that are set, other than the type.
 *
 * @param {Spec} spec
 * @returns {[string, any][]}
 */
const setOptions = (spec) => Object.entries(spec).filter(([name, value]) => value !== undefined && !/^(kind|version)$/.test(name));

/**
 * The `%%sql` line that draws a chart.
 *
 * @param {Spec} spec
 */
export function flagsFor(spec) {
  /** @type {(name: string, word: string) => string} */
  const flag = (name, word) =>
    `--${name}${word.startsWith('-') ? '=' : ' '}${/^[\w.,-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`}`;
  const flags = setOptions(spec).flatMap(([field, value]) => {
    const name = field === 'aggregate' ? 'agg' : field.replace('_', '-');
    if (field === 'values') return value.map((/** @type {string} */ column) => flag('value', column));
    if (field === 'outliers') return value ? [] : '--no-outliers';
    return value === true ? `--${name}` : flag(name, String(value));
  });
  return ['%%sql --chart', spec.kind, ...flags].join(' ');
}

/**
 * The Rust call that draws it.
 *
 * @param {Spec} spec
 * @param {string} frame
 */
export function rustFor(spec, frame) {
  const text = (/** @type {string} */ raw) =>
    `"${raw.replace(/["\\]/g, '\\$&').replace(/\p{C}/gu, (c) => `\\u{${c.codePointAt(0)?.toString(16)}}`)}"`;
  const variant = (/** @type {string} */ name) => name.replace(/(?:^|_)(.)/g, (_, first) => first.toUpperCase());
  const float = (/** @type {number} */ number) => String(number).replace(/^-?\d+$/, '$&.0');
  const { kind, key, series, size_by, values = [] } = spec;
  const [first, second] = values;
  /** @type {Record<string, (string | undefined)[]>} */
  const shapes = { histogram: [first], heatmap: [key, series, first], bubble: [key, first, size_by], combo: [key, first, second] };
  const given = shapes[kind] ?? [key, first];
  const isShort = !given.includes(undefined);
  const start = isShort ? `${kind === 'box' ? 'box_plot' : kind}(${given.map((name) => text(name ?? '')).join(', ')})` : `chart(ChartKind::${variant(kind)})`;
  const taken = isShort ? ['key', { heatmap: 'series', bubble: 'size_by' }[kind]] : [];
  const calls = setOptions(spec).flatMap(([field, value]) => {
    if (taken.includes(field)) return [];
    if (field === 'values') return values.slice(isShort ? 1 + Number(kind === 'combo') : 0).map((name) => `also(${text(name)})`);
    if (field === 'aggregate' || field === 'per') return `${field}(${field === 'per' ? 'Period' : 'Aggregate'}::${variant(value)})`;
    if (Array.isArray(value)) return `${field}(${value.map(float).join(', ')})`;
    return `${field}(${typeof value === 'string' ? text(value) : value === true && field !== 'outliers' ? '' : value})`;
  });
  return [frame, 'plot()', start, ...calls].join('.');
}
