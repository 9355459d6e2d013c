/** Hears how far a step of a long run has come. */
export type Progress = (step: string, done: number, total: number) => void;
