import { test } from 'vitest';
import { needsValidators, PAGES_TO_RUN } from './manual.js';
import { follow } from './reader.js';

test.for(PAGES_TO_RUN.filter((page) => !needsValidators(page)))('%s works as it is written', (page) => follow(page));
