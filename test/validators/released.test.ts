import { testReleased } from '../support/released.js';

testReleased('validators');
