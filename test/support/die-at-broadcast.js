// Preloaded into the CLI: kills it just before, or just after, its Nth broadcast leaves. DIE_AT is "before:2".
import http from 'node:http';

const [moment, ordinal] = process.env.DIE_AT.split(':');
const die = () => process.kill(process.pid, 'SIGKILL');
const request = http.request;
let broadcasts = 0;

http.request = (url, ...rest) => {
  const isTheOne = url.includes('transaction/broadcast') && ++broadcasts === Number(ordinal);
  if (isTheOne && moment === 'before') die();
  return request(url, ...rest).on('response', () => isTheOne && die());
};
