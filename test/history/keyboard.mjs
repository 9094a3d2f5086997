// Stands in for `src/terminal/keyboard.ts`.

/** The key that the user will press, and the notice that they were last shown, with its details. */
export const keyboard = { answer: 'no', notice: undefined };

export async function askTerminal({ notice, details }) {
  Object.assign(keyboard, { notice, details });
  return keyboard.answer;
}
