import { button, element, part, searchBox, statusLine, withCommas } from './dom.js';
import { copyText, download, tabSeparated } from './files.js';
import { readFilter, selectRows } from './rows.js';

const PAGE_COLUMNS = 50;
const TYPING_MS = 250;
export const NO_ROUTE = 'This page has no route to the kernel.';

/**
 * The page that the output was saved with.
 *
 * @param {HTMLTableElement} table
 * @param {number} total
 * @returns {Page}
 */
function savedPage(table, total) {
  const [header, ...rows] = [...table.rows].map((row) => [...row.cells]);
  const before = (/** @type {Element} */ cell) => (cell.firstChild instanceof Text ? cell.firstChild.data : '');
  return {
    headings: header.map((cell) => [before(cell), cell.lastChild?.textContent ?? '', !cell.className]),
    rows: rows.map((row) => row.map((cell) => (cell.childElementCount ? null : cell.textContent))),
    total,
  };
}

/**
 * The table, with its search, filters, order and pages.
 *
 * @param {HTMLElement} scroller
 * @param {Settings} settings
 * @param {Ask | null} ask
 */
export function tablePanel(scroller, { size: [height, width, pageRows], columns, rest, isPlain, variable }, ask) {
  const table = /** @type {HTMLTableElement} */ (part(scroller, 'table'));
  let page = savedPage(table, height);
  const saved = page;
  const whole = rest && [...page.rows, ...rest];
  const isLive = Boolean(ask || whole);
  const status = statusLine();
  /** @type {Map<number, HTMLInputElement>} */
  const filterBoxes = new Map();
  /** @type {Query['sort']} */
  let sort = null;
  let places = page.headings.map((_, place) => place);
  let [offset, firstColumn, filtersShow, timer] = [0, 0, false, 0];

  const search = searchBox('Search the rows', 'Search');
  const finder = searchBox('Find columns', 'Find columns');
  const query = () => ({
    search: search.value,
    filters: [...filterBoxes].flatMap(([place, box]) => readFilter(place, box.value)),
    sort,
  });
  const found = () =>
    [...Array(width).keys()].filter((place) => (columns[place]?.[0] ?? '').toLowerCase().includes(finder.value.toLowerCase()));

  /**
   * The page's own rows answer at once, and with no kernel.
   *
   * @template T
   * @param {Question} question
   * @param {(rows: Cell[][]) => T} fromRows
   * @returns {Promise<T>}
   */
  async function answer(question, fromRows) {
    if (whole && (isPlain || !ask)) return fromRows(selectRows(whole, saved.headings, query()));
    if (!ask) throw new Error(NO_ROUTE);
    return ask(question);
  }

  function load(row = 0, column = firstColumn) {
    const wanted = found().slice(column, column + PAGE_COLUMNS);
    const fromRows = (/** @type {Cell[][]} */ rows) => ({
      headings: wanted.map((place) => saved.headings[place]),
      rows: rows.slice(row, row + pageRows).map((cells) => wanted.map((place) => cells[place])),
      total: rows.length,
    });
    status.attempt(
      () => answer({ ask: 'page', query: query(), offset: row, columns: wanted }, fromRows),
      (loaded) => {
        const keepsHeader = String(wanted) === String(places);
        if (row !== offset) scroller.scrollTop = 0;
        [page, places, offset, firstColumn] = [loaded, wanted, row, column];
        if (!keepsHeader) drawHeader();
        drawRows();
      },
    );
  }
  const soon = (/** @type {() => void} */ action) => () => {
    clearTimeout(timer);
    timer = setTimeout(action, TYPING_MS);
  };
  search.oninput = soon(() => load());
  finder.oninput = soon(() => load(offset, 0));

  const alignment = (/** @type {number} */ at) => ({ class: page.headings[at][2] ? '' : 'ox-text' });
  function drawHeader() {
    const heading = (/** @type {Heading} */ [name, type], /** @type {number} */ at) => {
      const sorter = button(name, () => {
        sort = sort?.[0] !== places[at] ? [places[at], false] : sort[1] ? null : [places[at], true];
        load();
      });
      sorter.append(element('br', {}), element('small', {}, type));
      sorter.disabled = !(ask || (whole && isPlain));
      return element('th', { scope: 'col', ...alignment(at) }, sorter);
    };
    const filter = (/** @type {Heading} */ [name, , isNumber], /** @type {number} */ at) => {
      const box = filterBoxes.get(places[at]) ?? searchBox(`Filter ${name}`, isNumber ? '>0, 1..5' : 'text, =a');
      box.title = 'Text to look for, or =, !=, <, <=, >, >= and a value, or LOW..HIGH, null or !null';
      box.oninput = search.oninput;
      filterBoxes.set(places[at], box);
      return element('td', {}, box);
    };
    const filters = filtersShow ? [element('tr', {}, ...page.headings.map(filter))] : [];
    table.createTHead().replaceChildren(element('tr', {}, ...page.headings.map(heading)), ...filters);
  }

  const last = () => Math.max(Math.ceil(page.total / pageRows) - 1, 0) * pageRows;
  const pager = [
    button('«', () => load(), 'First page'),
    button('‹', () => load(Math.max(offset - pageRows, 0)), 'Previous page'),
    button('›', () => load(offset + page.rows.length), 'Next page'),
    button('»', () => load(last()), 'Last page'),
    button('‹', () => load(offset, Math.max(firstColumn - PAGE_COLUMNS, 0)), 'Previous columns'),
    button('›', () => load(offset, firstColumn + places.length), 'Next columns'),
  ];
  const [rowRange, columnRange] = [element('span', { 'aria-live': 'polite' }), element('span', {})];
  /** @type {(noun: string, first: number, count: number, total: number) => string} */
  const range = (noun, first, count, total) =>
    count ? `${noun} ${withCommas(first + 1)}–${withCommas(first + count)} of ${withCommas(total)}` : `No ${noun.toLowerCase()}`;
  function drawPager() {
    const [hasMore, total] = [offset + page.rows.length < page.total, found().length];
    const can = [offset, offset, hasMore, hasMore, firstColumn, firstColumn + places.length < total];
    pager.forEach((step, index) => (step.disabled = !(isLive && can[index])));
    rowRange.textContent = range('Rows', offset, page.rows.length, page.total) + (page.total < height ? ' that match' : '');
    columnRange.textContent = range('Columns', firstColumn, places.length, total);
  }
  function drawRows() {
    const datum = (/** @type {Cell} */ cell, /** @type {number} */ at) => element('td', alignment(at), cell ?? element('i', {}, 'NULL'));
    table.tBodies[0].replaceChildren(...page.rows.map((row) => element('tr', {}, ...row.map(datum))));
    table.querySelectorAll('th').forEach((heading, at) => {
      heading.ariaSort = sort?.[0] === places[at] ? (sort[1] ? 'descending' : 'ascending') : null;
    });
    drawPager();
  }

  const toggle = (/** @type {string} */ name, /** @type {(on: boolean) => void} */ action) => {
    const made = button(name, () => action((made.ariaPressed = String(made.ariaPressed !== 'true')) === 'true'));
    made.ariaPressed = 'false';
    return made;
  };
  const filterToggle = toggle('Filter', (on) => {
    filtersShow = on;
    const hadFilters = query().filters.length;
    filterBoxes.clear();
    drawHeader();
    if (hadFilters) load();
    else drawRows();
  });
  // The saved page holds only the start of a long text.
  const wrapToggle = toggle('Wrap', (on) => {
    table.classList.toggle('ox-wrap', on);
    if (on && ask && page === saved) load();
  });
  const copy = button('Copy', () => {
    const names = saved.headings.map(([name]) => name);
    const all = () => answer({ ask: 'copy', query: query() }, (rows) => ({ names, rows }));
    status.attempt(isLive ? all : async () => ({ names, rows: page.rows }), async (copied) => {
      await copyText(tabSeparated([copied.names, ...copied.rows]));
      status.say(`Rows copied: ${withCommas(copied.rows.length)}`);
    });
  });
  const downloads = ['CSV', 'JSON', 'Parquet'].map((name) => {
    const format = name.toLowerCase();
    const save = () =>
      ask &&
      status.attempt(() => ask({ ask: 'download', query: query(), format }), ({ file, guarded }) => {
        download(`${variable ?? 'result'}.${format}`, file);
        if (guarded) status.say(`Values that a spreadsheet would run as formulas, now after an apostrophe: ${withCommas(guarded)}`);
      });
    return Object.assign(button(`↓ ${name}`, save, `Download ${name}`), { disabled: !ask });
  });
  search.disabled = finder.disabled = filterToggle.disabled = !isLive;
  if (!ask) status.say(`${NO_ROUTE} ${whole ? 'Downloads need one.' : 'Only the first rows were saved.'}`);

  const isWide = width > Math.min(places.length, PAGE_COLUMNS / 2);
  const panel = element(
    'div',
    {},
    element('div', { class: 'ox-tools' }, search, ...(isWide ? [finder] : []), filterToggle, wrapToggle, element('b', {}), copy, ...downloads),
    scroller,
  );
  const isPaged = height > page.rows.length || isWide;
  const steps = isPaged ? [...pager.slice(0, 2), rowRange, ...pager.slice(2, 4)] : [];
  const footer = element('div', { class: 'ox-tools ox-foot' }, ...steps, ...(isWide ? [pager[4], columnRange, pager[5]] : []), status.line);
  panel.append(footer);
  scroller.tabIndex = 0;
  drawHeader();
  drawPager();
  return { panel, query, places: () => places.slice(0, PAGE_COLUMNS) };
}
