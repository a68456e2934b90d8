export function redactKeys(text: string): string {
  return text.replace(/(APrivateKey1|AViewKey1)\w+/g, '$1<redacted>');
}
