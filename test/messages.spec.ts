import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { ROOT } from './support/markdown';

const SOURCE = join(ROOT, 'libs/api-versioning/src');

/** A literal's text, with a gap for each value that is put in. */
function textOf(node) {
  if (ts.isStringLiteralLike(node)) return node.text;
  if (!ts.isTemplateExpression(node)) return undefined;
  return [node.head.text, ...node.templateSpans.map((it) => it.literal.text)].join('…');
}

/** Whether a literal is what an error, a warning or a concern of the start-up says. */
function isMessage(node, file) {
  const { parent } = node;
  if (ts.isConditionalExpression(parent)) return isMessage(parent, file);
  if (ts.isNewExpression(parent))
    return parent.expression.getText() === 'SetupError' && parent.arguments[1] === node;
  if (ts.isCallExpression(parent))
    return (
      /(logger|Logger\(\))\.(warn|error)$|^(undeclared|refuse)$/.test(
        parent.expression.getText(),
      ) && !file.includes('dashboard')
    );
  if (ts.isPropertyAssignment(parent))
    return file.includes('diagnostics') && parent.name.getText() === 'message';
  // Warnings are collected in lists.
  return ts.isArrayLiteralExpression(parent) && /^host|diagnostics/.test(file);
}

const literals = readdirSync(SOURCE, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) => {
    const found = [];
    const visit = (node) => {
      const text = textOf(node);
      if (text?.includes(' ')) found.push({ text, isMessage: isMessage(node, file) });
      ts.forEachChild(node, visit);
    };
    const code = readFileSync(join(SOURCE, file), 'utf8');
    visit(ts.createSourceFile(file, code, ts.ScriptTarget.Latest, true));
    return found;
  });

const page = readFileSync(join(ROOT, 'docs/messages.md'), 'utf8');
const quoted = [...page.matchAll(/^(?:\||The warning) ((?:`[^`]+`(?:, )?)+)/gm)].flatMap(
  ([, cell]) => [...cell.matchAll(/`([^`]+)`/g)].map(([, words]) => words),
);

it('the manual quotes every error and warning of the start-up', () => {
  const messages = literals.filter((it) => it.isMessage).map(({ text }) => text);
  expect(messages.length).toBeGreaterThan(120);
  expect(messages.filter((text) => !quoted.some((words) => text.includes(words)))).toEqual([]);
});

it('the manual quotes no message that the library lacks', () => {
  expect(quoted.filter((words) => !literals.some(({ text }) => text.includes(words)))).toEqual([]);
});
