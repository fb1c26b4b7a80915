// Compares the built package's public API with the reports in api/. With --update it rewrites them.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const isUpdate = process.argv.includes('--update');
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

function entryHolds(name, types) {
  const quiet = { default: { logLevel: 'none' } };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: types,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'nodenext', skipLibCheck: true, types: ['node'] },
          files: [types],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: 'api',
        reportTempFolder: 'build/api',
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: quiet, tsdocMessageReporting: quiet },
    },
  });
  const messageCallback = (message) => (message.handled = message.logLevel === 'info');
  return Extractor.invoke(config, {
    localBuild: isUpdate,
    printApiReportDiff: true,
    messageCallback,
  }).succeeded;
}

function commandHolds() {
  const help = (...args) =>
    execFileSync(process.execPath, [manifest.bin['api-versioning'], ...args, '--help'], {
      encoding: 'utf8',
    });
  const commands = [...help().matchAll(/^ {2}(\w+) \[options]/gm)].map(([, name]) => name);
  const text = commands.map((name) => help(name).split('\nSOURCE is')[0]).join('\n');
  if (isUpdate) writeFileSync('api/command.txt', text);
  if (readFileSync('api/command.txt', 'utf8') === text) return true;
  console.error(`The command differs from api/command.txt:\n${text}`);
  return false;
}

const results = Object.entries(manifest.exports)
  .filter(([, target]) => target.import)
  .map(([entry, target]) =>
    entryHolds(entry === '.' ? 'index' : entry.slice(2), target.import.types),
  );

if (![...results, commandHolds()].every(Boolean)) {
  console.error(
    'The public API has changed. If it only grew, run "npm run api -- --update" and commit api/.',
  );
  process.exitCode = 1;
}
