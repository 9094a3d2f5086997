export const isFlag = (word: string): boolean => word.startsWith('-') && word !== '-';

export const withoutDashes = (flag: string): string => flag.replace(/^-+/, '');
