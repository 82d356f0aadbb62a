// A client that says why its server did not start.
//
// `ascribe lsp` ends at once on a wrong option or a missing grammar, and says why on standard error. Left to itself, the
// library starts it again and again, and shows several messages about a broken pipe in place of that reason.

import * as vscode from "vscode";
import { CloseAction, ErrorHandler, LanguageClient, MessageTransports } from "vscode-languageclient/node";

export class Client extends LanguageClient {
  private isServing = false;
  private ended: (reason: string) => void = () => {};

  /** Ends when the server runs, or when the user has been told why it does not. */
  async launch(): Promise<void> {
    const end = new Promise<string>((resolve) => (this.ended = resolve));
    const reason = await Promise.race([this.start().catch(() => end), end]);
    if (reason === undefined) {
      this.isServing = true;
    } else {
      void vscode.window.showErrorMessage(`${this.name} did not start: ${reason}`);
    }
  }

  /** The requests that a restart cuts off fail, which is no news to the user. */
  override dispose(timeout?: number): Promise<void> {
    this.isServing = false;
    return super.dispose(timeout);
  }

  protected override async createMessageTransports(encoding: string): Promise<MessageTransports> {
    const transports = await super.createMessageTransports(encoding).catch((error) => {
      this.ended(`${error}. Install the ascribe program, or name it in the setting ascribe.path.`);
      throw error;
    });
    let printed = "";
    this.serverProcess?.stderr?.on("data", (chunk) => this.isServing || (printed += chunk));
    this.serverProcess?.on("close", (status, signal) => this.ended(printed.trim() || `it ended with ${signal ?? status}`));
    return transports;
  }

  override createDefaultErrorHandler(maxRestartCount?: number): ErrorHandler {
    const usual = super.createDefaultErrorHandler(maxRestartCount);
    return {
      error: (error, message, count) => usual.error(error, message, count),
      closed: () => (this.isServing ? usual.closed() : { action: CloseAction.DoNotRestart }),
    };
  }

  override error(message: string, data?: unknown, showNotification: boolean | "force" = true): void {
    super.error(message, data, this.isServing && showNotification);
  }
}
