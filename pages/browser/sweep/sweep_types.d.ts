// What a sweep's page is given.

interface SweepAxis {
  key: string;
  values: string[];
}

interface SweepFigure {
  name: string;
  label: string;
  /** No figure is below 0. */
  ceiling: number | null;
  is_more_better: boolean;
  /** As SVG, for each axis across: linear, and perhaps logarithmic. Empty if no run has the figure. */
  plots: string[][];
}

type SweepEstimate = [mean: number, halfWidth: number | null, seeds: number, worstSeed: number, worst: number, itsHeardPercent: number];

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
  failing_runs: number;
  /** An expectation at a point, and its failure. */
  unmet: string[][];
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
  isLogarithmic: boolean;
  /** The chosen one, or -1. */
  point: number;
}

/** One point of the grid, as it is shown. */
interface SweepMark {
  point: number;
  /** Its value on each axis. */
  values: string[];
  estimate: SweepEstimate | null;
}

interface SweepSeries {
  name: string;
  marks: SweepMark[];
}
