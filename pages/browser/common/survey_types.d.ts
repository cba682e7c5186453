// What the pages of surveys, coverage and relay plans are given.

/** A distance, and the margin of a beacon there. Null if it was missed. Then whether it is a lower bound. */
type Dot = [number, number | null, boolean];

/** Its keys are percentages. */
type ByPercent = Record<string, number | null>;

interface PathLoss { exponent: number; margin_at_100_m_db: number; range_m: ByPercent; furthest_m: number }

interface LinkFigures {
  node: number;
  peer: number;
  node_name: string;
  peer_name: string;
  beacons: number;
  /** Null if the log has only the packets that arrived. */
  missed_percent: number | null;
  no_range: string | null;
  margin_percentiles_db: ByPercent;
  margin_is_bound: Record<string, boolean>;
  path_loss: PathLoss | null;
  reverse_missed_percent: number | null;
  reverse_missed_percent_bounds: Pair;
}

interface SurveyPage {
  title: string;
  description: string;
  notes: string[];
  warnings: string[];
  survey: SurveyLink[];
  summary: { source: string; links: LinkFigures[] };
  /** For each of the summary's links. */
  dots: Dot[][];
}

/** Places on it are a column and a row. */
interface CoverageGrid {
  columns: number;
  rows: number;
  cell_m: number;
  north_west_deg: Pair;
  cell_deg: Pair;
  site: Pair;
  track: Pair[];
  /** Each cell's margin and sigma, in tenths of a decibel. Null where the data does not support it. */
  tenths: (Pair | null)[];
}

interface CoveragePage {
  title: string;
  description: string;
  warnings: string[];
  grid: CoverageGrid;
  dots: Dot[];
  summary: PathLoss & {
    site_deg: Pair;
    site_name: string;
    no_range: string | null;
    direction: string;
    reverse_gain_db: number | null;
    terrain_factor: number | null;
    shadowing_db: number;
    correlation_m: number;
    fading_db: number;
    needed_margin_db: number;
    cross_validated_rms_db: number;
    line_rms_db: number | null;
    block_m: number;
    support_m: number;
    supported_km2: number;
    covered_percent: number;
  };
}

interface RelaysPage {
  description: string;
  stations_m: Record<string, Pair>;
  /** Each with its chance of being covered. */
  targets: [Pair, number][];
  summary: {
    site_deg: Pair;
    site_name: string | null;
    assumptions: string[];
    warnings: string[];
    left_out: { rows: number; cause: string }[];
    relay_gain_db: number;
    covered_percent: number;
    direct_percent: number;
    supported_percent: number;
    relays: { name: string; position_deg: Pair; via: string; margin_db: number; sigma_db: number }[];
  };
}
