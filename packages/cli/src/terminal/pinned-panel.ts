import { constants } from "node:os";
import { onExit } from "@pmon-bench/hw-driver";

const CSI = "\x1b[";
const [SAVE, RESTORE, INDEX] = ["\x1b7", "\x1b8", "\x1bD"];
/** The rows that are always left for other output. */
const SCROLLING_ROWS = 3;

/** Gives the lines for a panel of this size at most. */
export type Painter = (columns: number, rows: number) => string[];

/**
 * Lines that stay at the bottom of a terminal. The rows above are its scrolling region, so a command that shares the
 * terminal prints as usual.
 */
export class PinnedPanel {
  #paint: Painter = () => [];
  /** The size that the terminal had when the rows were set aside. */
  #reserved: { height: number; rows: number } | undefined;
  readonly #cancelCleanUp = onExit(() => this.#release());
  readonly #redraw = (): void => {
    this.#release();
    this.draw(this.#paint);
  };
  /** After Ctrl-Z the shell must get the whole terminal back. */
  readonly #suspend = (): void => {
    this.#release();
    process.off("SIGTSTP", this.#suspend).kill(process.pid, constants.signals.SIGTSTP);
    process.on("SIGTSTP", this.#suspend);
  };

  /** A job in the background draws nothing, as the terminal is another program's. */
  constructor(
    private readonly terminal: NodeJS.WriteStream,
    private readonly isInForeground: () => boolean,
  ) {
    terminal.on("resize", this.#redraw);
    process.on("SIGTSTP", this.#suspend);
  }

  draw(paint: Painter): void {
    this.#paint = paint;
    const { columns, rows } = this.terminal;
    const lines = paint(columns, Math.max(0, rows - SCROLLING_ROWS));
    if (lines.length === 0 || !this.isInForeground()) return;
    const [height, top] = [lines.length, rows - lines.length];
    if (this.#reserved?.height !== height || this.#reserved.rows !== rows) {
      this.#release();
      // Moving down scrolls what is in the way upward. Setting the region moves the cursor, so that is saved.
      this.terminal.write(`${INDEX.repeat(height)}${CSI}${height}A${SAVE}${CSI}1;${top}r${RESTORE}`);
      this.#reserved = { height, rows };
    }
    const painted = lines.map((line, index) => `${CSI}${top + 1 + index};1H${CSI}2K${line}`);
    // One write, so that the command's output cannot come between. Wrapping is off, in case a character is wide.
    this.terminal.write(`${SAVE}${CSI}0m${CSI}?7l${painted.join("")}${CSI}?7h${RESTORE}`);
  }

  #release(): void {
    if (this.#reserved) this.terminal.write(`${SAVE}${CSI}r${RESTORE}${CSI}J`);
    this.#reserved = undefined;
  }

  /** Erases the panel, and gives its rows back. */
  close(): void {
    this.#release();
    this.#cancelCleanUp();
    this.terminal.off("resize", this.#redraw);
    process.off("SIGTSTP", this.#suspend);
  }
}
