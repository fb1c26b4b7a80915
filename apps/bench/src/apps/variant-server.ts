// A process that serves one variant, and tells its parent the CPU time that it has used.
import { launch } from './launch.js';
import { type VariantName, VARIANTS } from './variants.js';

const [adapter = '', name, headers = '{}'] = process.argv.slice(2);
const url = await launch(
  adapter,
  VARIANTS[name as VariantName](JSON.parse(headers) as Record<string, string>),
);

process.on('message', () => {
  const { user, system } = process.cpuUsage();
  process.send?.(user + system);
});
process.on('disconnect', () => process.exit());
process.send?.(url);
