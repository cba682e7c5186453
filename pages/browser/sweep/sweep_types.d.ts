// What a sweep's page is given.

interface SweepAxis {
  key: string;
  values: string[];
  /** Null unless each value is a number. */
  numbers: number[] | null;
}

interface SweepFigure {
  name: string;
  label: string;
  /** No figure is below 0. */
  ceiling: number | null;
  is_more_better: boolean;
}

type SweepEstimate = [mean: number, halfWidth: number | null, seeds: number, worstSeed: number, worst: number];

interface SweepPoint {
  runs: number;
  /** It lacks only the seed. */
  command: string;
  /** One for each figure. Null if no seed had it. */
  estimates: (SweepEstimate | null)[];
}

interface SweepPage {
  title: string;
  /** Where the figures come from, as a sentence with no full stop. */
  provenance: string;
  seeds: number;
  missing_jobs: number;
  faults: number;
  overrides: string[];
  axes: SweepAxis[];
  figures: SweepFigure[];
  /** The last axis changes fastest. */
  points: SweepPoint[];
}

/** What the reader has chosen to see. */
interface SweepView {
  figure: number;
  across: number;
  /** For each other axis, the index of one value, or null for a line at each. */
  fixed: (number | null)[];
}

/** One point of the grid, as it is shown. */
interface SweepMark {
  point: number;
  /** Which value of the axis across. */
  column: number;
  /** Its value on each axis. */
  values: string[];
  estimate: SweepEstimate | null;
}

interface SweepSeries {
  name: string;
  marks: SweepMark[];
}
