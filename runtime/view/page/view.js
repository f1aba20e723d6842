import { chartPanel } from './chart.js';
import { element, part, tabStrip } from './dom.js';
import { connect } from './kernel.js';
import { summaryPanel } from './summary.js';
import { tablePanel } from './table.js';

/** Shared by the outputs of one page, each of which has its own copy of this script. */
const shared = (window.oxbookViews ??= { awaiting: new WeakMap(), chosen: new Map() });

/**
 * JupyterLab reads plain keys as notebook commands. It keeps the chords, such as Ctrl+S and Shift+Enter.
 *
 * @param {KeyboardEvent} event
 */
function keepKey(event) {
  const editsText = event.target instanceof HTMLInputElement && /^[acvxyz]$/i.test(event.key);
  const isChord = event.ctrlKey || event.metaKey || (event.shiftKey && event.key === 'Enter');
  if (editsText || !(isChord || event.key === 'Escape')) event.stopPropagation();
}

/**
 * Applying a chart replaces the whole output. This view then takes its successor's place, with all that is going on in it.
 *
 * @param {HTMLElement} root
 * @param {string} result
 */
function outliveReplacement(root, result) {
  /** @type {HTMLElement | undefined} */
  let focused;
  root.addEventListener('focusin', ({ target }) => (focused = /** @type {HTMLElement} */ (target)));
  // Removal blurs a control too, but by the next task the view is back.
  root.addEventListener('focusout', () => setTimeout(() => root.contains(document.activeElement) || (focused = undefined)));
  /** @type {(kept: boolean) => void} */
  let tell = () => {};
  const succeed = (/** @type {Element} */ successor) => {
    if (root.isConnected) return false;
    successor.replaceWith(root);
    focused?.focus({ preventScroll: true });
    tell(true);
    return true;
  };
  return () => {
    const area = root.closest('.jp-OutputArea');
    if (area) shared.awaiting.set(area, (shared.awaiting.get(area) ?? new Map()).set(result, succeed));
    return new Promise((resolve) => (tell = resolve));
  };
}

/**
 * Adds the tabs and controls. The HTML holds none, so that it still reads well where scripts do not run.
 *
 * @param {HTMLElement} root
 */
function enhance(root) {
  const readJson = (/** @type {string} */ name) => JSON.parse(part(root, name).textContent);
  /** @type {[Settings, Hover | null]} */
  const [settings, hover] = [readJson('.ox-settings'), readJson('.ox-hover')];
  const { result, place, spec, isChosen } = settings;
  // A new kernel knows nothing of the charts that were chosen before it, but the page does.
  if (place && isChosen) shared.chosen.set(place, spec);
  if (shared.awaiting.get(root.closest('.jp-OutputArea') ?? root)?.get(result)?.(root)) return;

  root.classList.add('ox-ready');
  const ask = connect(settings);
  const [chartArea, expectReplacement] = [part(root, '.ox-chart'), outliveReplacement(root, result)];
  const table = tablePanel(part(root, '.ox-table'), settings, ask);
  const summary = summaryPanel(table, ask);
  const chart = chartPanel(chartArea, settings, hover, ask, (applied) => {
    if (place) shared.chosen.set(place, applied);
    return expectReplacement();
  });
  const tabs = tabStrip([['Table', table.panel], ['Chart', chartArea, chart.guess], ['Summary', summary.panel, summary.refresh]]);
  const extent = part(root, '.ox-extent');
  extent.textContent = extent.textContent.replace(/ \(first .*?\)/g, '');
  root.prepend(element('div', { class: 'ox-bar' }, tabs.strip, extent));
  root.append(table.panel, summary.panel);
  root.addEventListener('keydown', keepKey);
  const earlier = place && shared.chosen.get(place);
  tabs.open(Number(Boolean(hover || (earlier && chart.resume(earlier)))));
}

// Some front ends run an output's script away from its HTML.
const ownView = document.currentScript?.closest('.oxbook-view');
for (const view of ownView ? [ownView] : document.querySelectorAll('.oxbook-view')) {
  if (view instanceof HTMLElement && !view.classList.contains('ox-ready')) enhance(view);
}
