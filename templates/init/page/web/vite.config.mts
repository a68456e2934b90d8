import { devnet } from 'aleo-devnet/vite';

// `npx vite web` starts the network of devnet.yaml, and puts a development wallet into the page. A build has neither.
export default { plugins: [devnet()] };
