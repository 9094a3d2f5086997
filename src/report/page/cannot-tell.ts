// The box on what this data cannot tell.
import type { Unanswered } from '../figures/cannot-tell.js';
import type { Report } from '../figures/report.js';
import { folding } from './charts.js';
import { type Html, html, withCode } from './html.js';

const QUESTIONS_IN_VIEW = 4;

/** The most pressing question, and how many more there are. */
export function cannotTellInBrief({ cannotTell: [first, ...others] }: Report): Html {
  return html`${withCode(first?.question ?? '')}${others.length > 0 && ` And ${others.length} more.`}`;
}

export function cannotTell(report: Report): Html[] {
  const item = ({ question, because, remedy }: Unanswered): Html =>
    html`<li><strong>${withCode(question)}</strong> ${withCode([because, remedy].filter(Boolean).join(' '))}</li>\n`;
  const list = (some: readonly Unanswered[]): Html => html`<ul class="questions">${some.map(item)}</ul>`;
  return [html`<div class="card">${folding(report.cannotTell, list, QUESTIONS_IN_VIEW)}</div>`];
}
