const KERNEL_GONE = 'The kernel that made this result cannot be reached. Run the cell again.';

/**
 * The address of the kernel's WebSocket, or null if no Jupyter server made this page.
 *
 * @param {string | null} kernel
 */
function kernelUrl(kernel) {
  const config = document.getElementById('jupyter-config-data')?.textContent;
  if (!kernel || !config) return null;
  /** @type {{baseUrl?: string, wsUrl?: string, token?: string}} */
  const { baseUrl, wsUrl, token } = JSON.parse(config);
  const base = (wsUrl || baseUrl || '/').replace(/\/?$/, '/');
  const url = new URL(`${base}api/kernels/${encodeURIComponent(kernel)}/channels`, location.href);
  url.protocol = url.protocol.replace('http', 'ws');
  // The page's own server knows its cookie, and a token in an address ends up in logs.
  if (token && url.host !== location.host) url.searchParams.set('token', token);
  return url;
}

/**
 * A function that asks the kernel about a result, or null if there is no route to it. An answer waits while a cell runs.
 *
 * @param {Settings} settings
 * @returns {Ask | null}
 */
export function connect({ kernel, result }) {
  const url = kernelUrl(kernel);
  return url && ((question) => exchange(url, { result, ...question }));
}

/**
 * @param {URL} url
 * @param {object} data
 */
function exchange(url, data) {
  // crypto.randomUUID is missing from pages that are served over plain HTTP.
  const id = crypto.getRandomValues(new Uint32Array(4)).join('-');
  const address = new URL(url);
  address.searchParams.set('session_id', id);
  const socket = new WebSocket(address);
  const request = {
    channel: 'shell',
    header: { msg_id: id, session: id, msg_type: 'comm_open', username: '', version: '5.3', date: new Date() },
    parent_header: {},
    metadata: {},
    content: { comm_id: id, target_name: 'oxbook.view', data },
  };
  const answer = new Promise((resolve, reject) => {
    socket.onopen = () => socket.send(JSON.stringify(request));
    socket.onclose = () => reject(new Error(KERNEL_GONE));
    socket.onmessage = ({ data }) => {
      if (typeof data !== 'string') return;
      /** @type {KernelMessage} */
      const { header, content } = JSON.parse(data);
      if (header.msg_type === 'comm_close' && content.comm_id === id) {
        if (content.data?.answer) resolve(content.data.answer);
        else reject(new Error(content.data?.error || KERNEL_GONE));
      } else if (header.msg_type === 'status' && ['restarting', 'dead'].includes(content.execution_state ?? '')) {
        reject(new Error(KERNEL_GONE));
      }
    };
  });
  return answer.finally(() => socket.close());
}
