// The SDK's own way to build a call for a devnode, in a process of its own since the SDK changes globals.
const loading = (async () => {
  await import('@provablehq/sdk/testnet.js');
  const wasm = await import('@provablehq/wasm/testnet.js');
  wasm.getOrInitConsensusVersionTestHeights(process.argv[2]);
  return wasm;
})();

async function build({ endpoint, privateKey, programs, program, name, inputs, edition }) {
  const { PrivateKey, ProgramManager, RecordCiphertext } = await loading;
  const { [program]: text, ...others } = programs;
  const imports = Object.fromEntries(
    Object.entries(others).filter(([, other]) => !other.includes(`import ${program}`)),
  );
  const key = PrivateKey.from_string(privateKey);
  const viewKey = key.to_view_key();
  const call = [key, text, name, inputs, 0, undefined, endpoint, imports, edition];
  const transaction = await ProgramManager.buildDevnodeExecutionTransaction(...call);
  const root = transaction.execution().transitions().at(-1);
  const outputs = JSON.parse(root.decryptTransition(root.tvk(viewKey)).toString())
    .outputs.filter(({ type }) => type !== 'future')
    .map(({ type, value }) =>
      type === 'record' ? String(RecordCiphertext.fromString(value).decrypt(viewKey)) : value,
    );
  return { id: transaction.id(), body: transaction.toString(), fee: Number(transaction.feeAmount()), outputs };
}

process.on('message', async (job) => process.send(await build(job).catch((error) => ({ error: String(error) }))));
process.on('disconnect', () => process.exit());
