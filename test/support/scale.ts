/** How many trials a simulation makes: all of them in the soak, and a quarter in `npm test`. */
export const trialsOf = (all) => (process.env.SIMULATIONS === 'full' ? all : all / 4);
