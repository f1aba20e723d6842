import { chartFields } from './controls.js';
import { element, part } from './dom.js';
import { flagsFor } from './flags.js';
import { kernelUrl, requestChart } from './kernel.js';

/** How long JupyterLab is given to replace an output, once the kernel has sent the new one. */
const REPLACEMENT_MS = 1000;
const FOCUSABLE = 'button, select, input';

/**
 * @param {[name: string, panel: HTMLElement][]} panels
 * @param {number} first
 */
function tabStrip(panels, first) {
  let current = first;
  const tabs = panels.map(([name, panel], index) => {
    panel.setAttribute('role', 'tabpanel');
    const tab = element('button', { type: 'button', role: 'tab' }, name);
    tab.onclick = () => open(index);
    tab.onkeydown = ({ key }) => {
      if (key !== 'ArrowLeft' && key !== 'ArrowRight') return;
      open((index + (key === 'ArrowLeft' ? panels.length - 1 : 1)) % panels.length);
      tabs[current].focus();
    };
    return tab;
  });
  function open(/** @type {number} */ chosen) {
    current = chosen;
    tabs.forEach((tab, index) => {
      tab.setAttribute('aria-selected', String(index === chosen));
      tab.tabIndex = index === chosen ? 0 : -1;
      panels[index][1].hidden = index !== chosen;
    });
  }
  open(first);
  return { strip: element('div', { role: 'tablist' }, ...tabs), current: () => current };
}

/**
 * @param {Settings} settings
 * @param {Spec} spec
 * @param {HTMLElement} picture
 * @param {(asking: boolean) => void} onAsking
 */
function chartForm(settings, spec, picture, onAsking) {
  const { fields, read } = chartFields(settings, spec);
  const url = kernelUrl(settings.kernel);
  const apply = element('button', { type: 'submit' }, 'Apply');
  const status = element('div', { class: 'ox-status', role: 'status' });
  const flags = element('code', { class: 'ox-flags', title: 'The same chart, from the first line of a cell' });
  const form = element('form', {}, ...fields, apply, status);
  let requests = 0;

  const say = (sentence = '', tone = '') => {
    status.textContent = sentence;
    status.dataset.tone = tone;
  };
  const showFlags = () => (flags.textContent = `%%sql ${flagsFor(read())}`);
  form.oninput = form.onchange = showFlags;
  showFlags();
  if (!url) {
    apply.disabled = true;
    say('This page has no route to the kernel. To draw these choices, start the cell with the flags shown.');
  }

  form.onsubmit = async (event) => {
    event.preventDefault();
    if (!url) return;
    const request = ++requests;
    onAsking(true);
    say('Drawing… If a cell is running, it finishes first.', 'waiting');
    try {
      const html = await requestChart(url, settings.result, read());
      const drawn = part(new DOMParser().parseFromString(html, 'text/html'), '.ox-picture img');
      if (request !== requests) return;
      picture.replaceChildren(drawn);
      say();
      await new Promise((resolve) => setTimeout(resolve, REPLACEMENT_MS));
      if (request === requests) say('This chart is not saved. To keep it, run the cell again with the flags shown.');
    } catch (error) {
      if (request === requests) say(error instanceof Error ? error.message : String(error), 'error');
    }
    // An output that was replaced has handed over already, and its successor may be asking in turn.
    if (request === requests && form.isConnected) onAsking(false);
  };
  return { form, flags, read };
}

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
 * Adds the tabs and controls. The HTML holds none, so that it still reads well where scripts do not run.
 *
 * @param {Element} root
 */
function enhance(root) {
  root.classList.add('ox-ready');
  /** @type {Settings} */
  const settings = JSON.parse(part(root, '.ox-settings').textContent ?? '');
  const [table, chart, picture] = ['.ox-table', '.ox-chart', '.ox-picture'].map((name) => part(root, name));
  const hasChart = picture.childElementCount > 0;
  const focusable = () => /** @type {HTMLElement[]} */ ([...root.querySelectorAll(FOCUSABLE)]);

  // Applying a chart replaces this whole output. Its successor takes over the choices, the tab and the focus.
  const handovers = (window.oxbookHandovers ??= new Map());
  const handover = handovers.get(settings.result)?.();
  handovers.delete(settings.result);
  let focus = -1;
  const noteFocus = () => (focus = focusable().findIndex((control) => control === document.activeElement));
  const { form, flags, read } = chartForm(settings, handover?.choices ?? settings.spec, picture, (asking) => {
    if (asking) handovers.set(settings.result, () => ({ choices: read(), tab: tabs.current(), focus }));
    else handovers.delete(settings.result);
  });
  const tabs = tabStrip([['Table', table], ['Chart', chart]], handover?.tab ?? Number(hasChart));

  if (!hasChart) picture.append(element('div', { class: 'ox-hint' }, 'Choose what to draw, and apply it to every row.'));
  chart.append(form, flags);
  table.tabIndex = 0;
  root.prepend(element('div', { class: 'ox-bar' }, tabs.strip, part(root, '.ox-extent')));
  for (const area of [tabs.strip, form, table]) area.addEventListener('keydown', keepKey);
  root.addEventListener('focusin', noteFocus);
  // Removal blurs a control too, but by the next task the successor has read the focus.
  root.addEventListener('focusout', () => setTimeout(noteFocus));
  if (handover) focusable()[handover.focus]?.focus({ preventScroll: true });
}

// Some front ends run an output's script away from its HTML.
const ownView = document.currentScript?.closest('.oxbook-view');
for (const view of ownView ? [ownView] : document.querySelectorAll('.oxbook-view')) {
  if (!view.classList.contains('ox-ready')) enhance(view);
}
