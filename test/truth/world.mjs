// The way from people to a report: the real client, the receiver's real admission, and the real figures and page.
import { createAdmission, nothingAdmitted } from '../../src/receiver/admit/batch.js';
import { schemaOf } from '../../src/report/schema.js';
import { chance } from '../support/population.mjs';
import { figuresOf, textOf } from '../support/report.js';
import { createClient, settingsFor } from './client.mjs';
import { DAY_MS, START } from './tool.mjs';

export const MIN_INSTALLS = 5;

/** Gives a function that says which of some events the receiver keeps. Its data begins on `firstDay`. */
export function createReceiver(tool, firstDay = 0) {
  const admission = createAdmission([settingsFor(tool)]);
  const moment = { now: START + tool.days * DAY_MS, firstDay: START / DAY_MS + firstDay };
  return (events) => {
    const admitted = nothingAdmitted();
    for (const event of events) admission.admit(event, moment, admitted);
    return [...admitted.events.values()];
  };
}

/** Plays those who said yes. Each gets `stored`: the events or summaries of theirs that the receiver kept. */
export async function play(tool, people, seed, firstDay) {
  const machineOf = createClient(tool, chance(~seed));
  const receive = createReceiver(tool, firstDay);
  for (const person of people) {
    const machine = machineOf(person);
    person.stored = person.saidYes ? receive(await machine.play(person.runs)) : [];
  }
}

/** All that the receiver kept, in the order of its dates. */
export function storedBy(people) {
  const events = people.flatMap(({ stored }) => stored);
  return events.sort((a, b) => Number(a.timestamp > b.timestamp) - Number(a.timestamp < b.timestamp));
}

function figuresOn(tool, people) {
  const declared = schemaOf(settingsFor(tool));
  const until = new Date(START + (tool.days - 1) * DAY_MS).toISOString().slice(0, 10);
  const figures = figuresOf(storedBy(people), { minInstalls: MIN_INSTALLS, declared, until });
  const json = JSON.parse(JSON.stringify({ ...figures, forPage: undefined }));
  return {
    json,
    pageText: () => textOf(figures, { until }, declared).replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)),
  };
}

/** The JSON that a maintainer gets on the last day. */
export const jsonOn = (tool, people) => figuresOn(tool, people).json;

/** What a maintainer gets on the last day: the JSON, and the words of the page. */
export function reportOn(tool, people) {
  const { json, pageText } = figuresOn(tool, people);
  return { json, page: pageText() };
}
