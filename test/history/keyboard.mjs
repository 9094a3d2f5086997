// Stands in for `src/terminal/keyboard.ts`.

/** The key that the user will press, and the notice that they were last shown. */
export const keyboard = { answer: 'no', notice: undefined };

export async function askTerminal({ notice }) {
  keyboard.notice = notice;
  return keyboard.answer;
}
