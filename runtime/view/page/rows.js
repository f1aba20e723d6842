/**
 * What was typed in a column's filter: `>5`, `=a`, `1..5`, `null`, `!null`, or text to look for.
 *
 * @param {number} column
 * @param {string} typed
 * @returns {Filter[]}
 */
export function readFilter(column, typed) {
  const text = typed.trim();
  const [, test, value] = /^(!=|<=|>=|[=<>])\s*(.*)$/.exec(text) ?? [];
  const [, low, high] = /^(.*\d)\.\.(-?\d.*)$/.exec(text) ?? [];
  if (test) return [[column, test, value]];
  if (low) return [[column, '>=', low], [column, '<=', high]];
  return text ? [[column, /^!?null$/.test(text) ? text : 'contains', text]] : [];
}

/**
 * Floats cannot tell long integers and decimals apart, so a tie goes to their digits. NaN is the greatest.
 *
 * @param {string} a
 * @param {string} b
 */
function compareNumbers(a, b) {
  const [x, y] = [a, b].map((text) => Number(text.replace('inf', 'Infinity')));
  if (x !== y) return isNaN(x) || isNaN(y) ? Number(isNaN(x)) - Number(isNaN(y)) : x - y;
  if (!/^(-?\d+(\.\d+)?;){2}$/.test(`${a};${b};`)) return 0;
  const [p, q] = [a, b].map((text) => BigInt(text.replace(/(\d)(?:\.(\d+))?$/, (_, last, rest = '') => last + rest.padEnd(400, '0'))));
  return p < q ? -1 : Number(p > q);
}

/**
 * Does for rows that the page holds what the worker does for the rest.
 *
 * @param {Cell[][]} rows
 * @param {Heading[]} headings
 * @param {Query} query
 */
export function selectRows(rows, headings, { search, filters, sort }) {
  const has = (/** @type {Cell} */ cell, /** @type {string} */ text) => cell?.toLowerCase().includes(text.toLowerCase());
  /** @type {(column: number, a: string, b: string) => number} */
  const compare = (column, a, b) => (headings[column][2] ? compareNumbers(a, b) : a < b ? -1 : Number(a > b));
  for (const [column, test, value] of filters) {
    if (headings[column][2] && /[=<>]/.test(test) && !/^-?(NaN|inf)$/.test(value) && isNaN(Number(value || NaN))) {
      throw new Error(`\`${value}\` is not a number, so \`${headings[column][0]}\` cannot be compared with it`);
    }
  }
  /** @type {(cell: Cell, filter: Filter) => boolean | undefined} */
  const passes = (cell, [column, test, value]) => {
    if (cell === null || test.endsWith('null')) return test === (cell === null ? 'null' : '!null');
    if (test === 'contains') return has(cell, value);
    const order = compare(column, cell, value);
    return test === '!=' ? order !== 0 : test.includes(order ? (order < 0 ? '<' : '>') : '=');
  };
  const kept = rows.filter(
    (row) => (!search || row.some((cell) => has(cell, search))) && filters.every((filter) => passes(row[filter[0]], filter)),
  );
  if (!sort) return kept;
  const [column, descending] = sort;
  return kept.sort(({ [column]: a }, { [column]: b }) =>
    a === null || b === null ? Number(a === null) - Number(b === null) : compare(column, a, b) * (descending ? -1 : 1),
  );
}
