// The line to the server. When it falls silent, the page must look stale.

const SILENCE_MS = 4000;
const RETRY_MS = 1000;

let socket;
let watchdog;
let early = [];

export function connect(onNews, onLost) {
  const line = (socket = new WebSocket(`ws://${location.host}/live`));
  const stillThere = () => {
    clearTimeout(watchdog);
    watchdog = setTimeout(() => onLost(true), SILENCE_MS);
  };
  stillThere();
  line.onopen = () => {
    const waiting = early ?? [];
    early = null;
    waiting.forEach(send);
  };
  line.onmessage = (message) => {
    stillThere();
    onLost(false);
    onNews(JSON.parse(message.data));
  };
  line.onclose = () => {
    early = null;
    onLost(true);
    setTimeout(() => connect(onNews, onLost), RETRY_MS);
  };
}

// A request made while the line is down is dropped: by the time it is back, it may be unwanted.
export function send(request) {
  if (early) early.push(request);
  else if (socket.readyState === WebSocket.OPEN && !document.body.classList.contains("lost")) {
    socket.send(JSON.stringify(request));
  }
}
