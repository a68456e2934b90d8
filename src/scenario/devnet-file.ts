import { jsonSchemaWith, parseDevnetFile, type DevnetFile } from '../config/devnet-file.js';
import { stepSchema, type Step } from './steps.js';

export const readDevnetFile = (path: string): DevnetFile<Step> => parseDevnetFile(path, stepSchema);

export const devnetFileJsonSchema = (): object => jsonSchemaWith(stepSchema);
