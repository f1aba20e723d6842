import { timeText } from './controls.js';
import { element } from './dom.js';

/** How near the pointer must be to a mark, and how long a drag must be to count. */
const NEAR = 14;

/**
 * @param {HoverAxis} axis
 * @param {number} share
 */
function valueAt({ range: [low, high], scale }, share) {
  return scale === 'log' ? low * (high / low) ** share : low + (high - low) * share;
}

/**
 * The values at a place in a panel. Categories are listed from the top.
 *
 * @param {HoverPanel} panel
 * @param {number[]} at
 */
function valuesAt({ plot: [left, top, right, bottom], x, y }, at) {
  const [across, down] = [(at[0] - left) / (right - left), (at[1] - top) / (bottom - top)].map((share) => Math.min(Math.max(share, 0), 1));
  return [valueAt(x, across), valueAt(y, y.scale === 'category' ? down : 1 - down)];
}

/**
 * No more digits than a pixel can tell.
 *
 * @param {HoverAxis} axis
 * @param {number} value
 */
function tidy({ range: [low, high], scale }, value) {
  const digits = 4 + Math.max(Math.log10(Math.abs(value) / (high - low)), 0);
  return scale === 'time' && high - low > 600 ? Math.round(value) : Number(value.toPrecision(Math.min(digits, 17)));
}

/**
 * @param {Hover} hover
 * @param {number[]} at
 */
function spotAt({ spots, pie }, [x, y]) {
  if (pie) {
    const [dx, dy] = [x - pie.center[0], pie.center[1] - y];
    const turn = (Math.atan2(dx, dy) / (2 * Math.PI) + 1) % 1;
    return Math.hypot(dx, dy) <= pie.radius ? spots[pie.ends.findIndex((end) => turn <= end)] : undefined;
  }
  // A point on top of a bar would otherwise never be the nearest.
  const distance = (/** @type {Spot} */ [left, top, width, height]) =>
    Math.hypot(Math.max(left - x, 0, x - left - width), Math.max(top - y, 0, y - top - height)) + (width + height ? 6 : 0);
  return spots.filter((spot) => distance(spot) <= NEAR).sort((a, b) => distance(a) - distance(b))[0];
}

/**
 * Wraps a chart's image so that pointing or the arrow keys show its values, and dragging zooms.
 *
 * @param {HTMLImageElement} image
 * @param {Hover} hover
 * @param {((ranges: Partial<Spec>) => void) | null} zoom
 */
export function interactive(image, hover, zoom) {
  const [tip, mark] = [element('div', { class: 'ox-tip', role: 'tooltip', 'aria-live': 'polite' }), element('div', { class: 'ox-mark' })];
  const stage = element('div', { class: 'ox-stage', tabindex: '0', role: 'group', 'aria-label': 'Picture. The arrow keys read its values.' }, image, mark, tip);
  const scale = () => image.clientWidth / Number(image.getAttribute('width'));
  const placeOfEvent = (/** @type {PointerEvent} */ event) => {
    const { left, top } = image.getBoundingClientRect();
    return [(event.clientX - left) / scale(), (event.clientY - top) / scale()];
  };
  const panelAt = (/** @type {number[]} */ [x, y]) => hover.panels.find(({ plot }) => x >= plot[0] && y >= plot[1] && x <= plot[2] && y <= plot[3]);
  /** @type {(text: string, at: number[], area?: number[]) => void} */
  function show(text, [x, y], area) {
    [tip.textContent, tip.hidden, mark.hidden] = [text, !text, !area];
    const [left, top] = [x * scale(), y * scale()];
    tip.style.left = `${left + (left > image.clientWidth / 2 ? -tip.offsetWidth - 12 : 12)}px`;
    tip.style.top = `${Math.max(top - tip.offsetHeight - 8, 0)}px`;
    if (area) [mark.style.left, mark.style.top, mark.style.width, mark.style.height] = area.map((length) => `${length * scale()}px`);
  }
  /** @type {(spot: Spot, at?: number[]) => void} */
  function showSpot([left, top, width, height, series, key, value], at = [left + width / 2, top]) {
    const lines = [hover.names.key && `${hover.names.key}: ${key}`, `${hover.names.values[series]}: ${value}`];
    show(lines.filter(Boolean).join('\n'), at, width + height ? [left, top, width, height] : [left - 4, top - 4, 8, 8]);
  }
  const hide = () => show('', [0, 0]);
  /** @type {number[] | null} */
  let start = null;
  let current = -1;

  image.draggable = false;
  stage.onpointerleave = stage.onblur = hide;
  stage.onpointerdown = (event) => {
    start = zoom && event.button === 0 && panelAt(placeOfEvent(event)) ? placeOfEvent(event) : null;
    if (start) stage.setPointerCapture(event.pointerId);
  };
  stage.onpointermove = (event) => {
    const at = placeOfEvent(event);
    const [spot, panel] = [spotAt(hover, at), panelAt(at)];
    if (start) return show('', at, [Math.min(at[0], start[0]), Math.min(at[1], start[1]), Math.abs(at[0] - start[0]), Math.abs(at[1] - start[1])]);
    if (spot) return showSpot(spot, at);
    const axes = panel ? [panel.x, panel.y] : [];
    if (!panel || axes.some((axis) => axis.scale === 'category')) return hide();
    const near = valuesAt(panel, at).map((value, index) => tidy(axes[index], value));
    show(axes.map(({ name, scale }, index) => `${name} ≈ ${scale === 'time' ? timeText(near[index]) : near[index]}`).join('\n'), at);
  };
  stage.onpointerup = (event) => {
    const [from, to, panel] = [start, placeOfEvent(event), start && panelAt(start)];
    start = null;
    if (!from || !panel) return;
    const ranges = [panel.x, panel.y].flatMap((axis, index) => {
      const [low, high] = [from, to].map((at) => valuesAt(panel, at)[index]).sort((a, b) => a - b);
      const range = axis.scale === 'category' ? [Math.round(low) - 0.5, Math.round(high - 1e-9) + 0.5] : [tidy(axis, low), tidy(axis, high)];
      return Math.abs(to[index] - from[index]) > NEAR && range[0] < range[1] ? [[`${'xy'[index]}_range`, range]] : [];
    });
    if (ranges.length) zoom?.(Object.fromEntries(ranges));
  };
  stage.onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
    if (!step || !hover.spots.length) return;
    event.preventDefault();
    current = Math.min(Math.max(current + step, 0), hover.spots.length - 1);
    showSpot(hover.spots[current]);
  };
  [tip.hidden, mark.hidden] = [true, true];
  return stage;
}
