import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';

/** A process from `apps/`, which speaks first and then answers each question. */
export class Child {
  private readonly process: ChildProcess;
  private readonly exited: Promise<unknown>;

  constructor(script: string, args: readonly string[], nodeFlags: string[] = []) {
    this.process = fork(new URL(`apps/${script}.js`, import.meta.url), args, {
      execArgv: nodeFlags,
      env: { ...process.env, NODE_ENV: 'production' },
    });
    this.exited = once(this.process, 'exit');
  }

  /** Its next message. */
  async hear<Message>(): Promise<Message> {
    const death = this.exited.then(() =>
      Promise.reject(new Error('A server under test has died.')),
    );
    const [message] = (await Promise.race([once(this.process, 'message'), death])) as [Message];
    return message;
  }

  ask<Message>(question: string): Promise<Message> {
    this.process.send(question);
    return this.hear();
  }

  async stop(): Promise<void> {
    if (this.process.connected) this.process.disconnect();
    await this.exited;
  }
}
