import { element, statusLine, withCommas } from './dom.js';
import { NO_ROUTE } from './table.js';

const FIGURES = ['Column', 'Nulls', 'Distinct', 'Values', 'Min', '25%', 'Median', '75%', 'Max', 'Mean'];

/** @param {ColumnSummary} column */
function summaryRow({ name, type, rows, nulls, distinct, range, mean, quartiles, bins, top, notFinite }) {
  const shape = element('td', { class: 'ox-text' });
  if (bins) {
    const bars = bins.map((count) => {
      const bar = element('span', { title: withCommas(count) });
      bar.style.height = count ? `${6 + (94 * count) / Math.max(...bins)}%` : '0';
      return bar;
    });
    shape.append(element('div', { class: 'ox-bins', role: 'img', 'aria-label': `Counts in equal bins: ${bins.join(', ')}` }, ...bars));
  }
  for (const [value, count] of top ?? []) {
    const line = element('div', { class: 'ox-top' }, element('span', {}, value || '(empty)'), withCommas(count));
    line.style.backgroundSize = `${(100 * count) / rows}% 100%`;
    shape.append(line);
  }
  if (notFinite) shape.append(element('small', {}, `${withCommas(notFinite)} NaN or infinite`));
  const figures = [range?.[0], ...(quartiles ?? [null, null, null]), range?.[1], mean];
  return element(
    'tr',
    {},
    element('td', { class: 'ox-text' }, element('strong', {}, name), element('br', {}), element('small', {}, type)),
    ...[nulls, distinct].map((count) => element('td', {}, count === null ? '' : withCommas(count))),
    shape,
    ...figures.map((figure) => element('td', {}, figure ?? '')),
  );
}

/**
 * Describes the rows and columns that the table is showing.
 *
 * @param {{query: () => Query, places: () => number[]}} table
 * @param {Ask | null} ask
 */
export function summaryPanel(table, ask) {
  const status = statusLine();
  const scroller = element('div', { class: 'ox-table ox-summary', tabindex: '0' });
  let shown = '';
  function refresh() {
    const question = { ask: 'summary', query: { ...table.query(), sort: null }, columns: table.places() };
    if (!ask) return status.say(`${NO_ROUTE} The summary needs one.`);
    if (shown === JSON.stringify(question)) return;
    status.attempt(() => ask(question), (/** @type {{columns: ColumnSummary[]}} */ { columns }) => {
      shown = JSON.stringify(question);
      const header = element('tr', {}, ...FIGURES.map((name, at) => element('th', { class: at % 3 || at > 3 ? '' : 'ox-text' }, name)));
      scroller.replaceChildren(element('table', {}, element('thead', {}, header), element('tbody', {}, ...columns.map(summaryRow))));
      status.say(`Rows: ${withCommas(columns[0]?.rows ?? 0)}. It follows the table's search, filters and columns.`);
    });
  }
  return { panel: element('div', {}, scroller, element('div', { class: 'ox-tools ox-foot' }, status.line)), refresh };
}
