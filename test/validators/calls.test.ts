import { describeCalls } from '../support/calls.js';
import { FAST_HEIGHTS } from '../support/sandbox.js';

describeCalls({ validators: 4, consensusHeights: FAST_HEIGHTS });
