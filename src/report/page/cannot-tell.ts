// Renders the "What this data cannot tell" section of the report.
import type { Unanswered } from '../figures/cannot-tell.js';
import type { Report } from '../figures/report.js';
import { folding } from './charts.js';
import { type Html, html, withCode } from './html.js';

const QUESTIONS_IN_VIEW = 4;

/** Renders the most important unanswered question, and the number of others. */
export function cannotTellInBrief({ cannotTell: [first, ...others] }: Report): Html {
  return html`${withCode(first?.question ?? '')}${others.length > 0 && ` And ${others.length} more.`}`;
}

/** Renders the card that lists the questions which the data cannot answer. */
export function cannotTell(report: Report): Html[] {
  const item = ({ question, because, remedy }: Unanswered): Html =>
    html`<li><strong>${withCode(question)}</strong> ${withCode([because, remedy].filter(Boolean).join(' '))}</li>\n`;
  const list = (some: readonly Unanswered[]): Html => html`<ul class="questions">${some.map(item)}</ul>`;
  return [html`<div class="card">${folding(report.cannotTell, list, QUESTIONS_IN_VIEW)}</div>`];
}
