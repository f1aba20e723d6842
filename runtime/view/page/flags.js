/**
 * The `%%sql` flags that draw a chart.
 *
 * @param {Spec} spec
 */
export function flagsFor({ kind, key, values = [], series, aggregate, bins, title }) {
  const flags = { chart: [kind], key: [key], value: values, series: [series], agg: [aggregate], bins: [bins], title: [title] };
  return Object.entries(flags)
    .flatMap(([name, words]) => words.flatMap((word) => (word === undefined ? [] : flag(name, String(word)))))
    .join(' ');
}

/**
 * @param {string} name
 * @param {string} word
 */
function flag(name, word) {
  const quoted = /^[\w.-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
  return `--${name}${word.startsWith('-') ? '=' : ' '}${quoted}`;
}
