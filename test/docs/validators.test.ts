import { test } from 'vitest';
import { needsValidators, PAGES_TO_RUN } from './manual.js';
import { follow } from './reader.js';

test.for(PAGES_TO_RUN.filter(needsValidators))('%s works as it is written', (page) => follow(page));
