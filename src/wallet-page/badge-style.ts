/** An important rule of the shadow root beats any of the page's. Sizes are in pixels, since the page sets the rem. */
export const BADGE_STYLE = `
:host { all: initial !important; position: fixed !important; right: 12px !important; bottom: 12px !important; z-index: 2147483647 !important; }
:host::before, :host::after { display: none !important; }
@media print { :host { display: none !important; } }
details { font: 12px/1.45 system-ui, sans-serif; color: #e8eaed; background: #1d2025; border: 1px solid #4a505a; border-radius: 14px; direction: ltr; color-scheme: dark; }
details[open] { width: min(420px, 100vw - 26px); border-radius: 10px; }
summary { padding: 4px 12px; cursor: pointer; list-style: none; white-space: nowrap; }
summary b { color: #ffc857; margin-right: 8px; }
section { padding: 4px 12px 10px; max-height: 60vh; overflow-y: auto; overflow-wrap: anywhere; }
select { width: 100%; font: inherit; padding: 3px; }
p { margin: 4px 0 0; white-space: pre-wrap; }
ol { list-style: none; margin: 8px 0 0; padding: 0; }
li { padding: 6px 0; border-top: 1px solid #363b43; }
li b { float: right; margin-left: 8px; }
.id { font: 10px/1.45 ui-monospace, monospace; color: #a4abb6; user-select: all; }
.accepted { color: #7bd88f; }
.pending, .note { color: #ffc857; }
.rejected, .failed, .problem { color: #ff8f87; }
`;
