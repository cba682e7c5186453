// The parts of report.json that only logs and labs have. docs/lab.md describes them.

interface LogClock {
  log: string;
  line: number;
  nodes: string[];
  from_s: number;
  until_s: number;
  aligned_by: "reference" | "bursts" | "wall-clock" | "guess";
  bursts: number;
  error_ms: number | null;
}

interface LabAndTwin { lab: number | null; twin: number | null; agrees?: boolean }

type TwinFigure = "heard_percent" | "mouth_to_ear_ms" | "relay_value_db";

interface Twin {
  tolerances: Record<TwinFigure, number>;
  heard_percent: LabAndTwin;
  whole_percent: LabAndTwin;
  bursts_per_frame: LabAndTwin;
  pairs: ({ talker: string; pressed_s: number; listener: string; agrees: boolean } & Record<TwinFigure, LabAndTwin>)[];
}

interface LabLink {
  from: string;
  to: string;
  from_s: number;
  wanted_db: number | null;
  loss_db: number | null;
  margin_db: number | null;
  measured: boolean;
  margin_is_bound: boolean;
}

interface LabReport {
  attenuator: boolean;
  radios: { node: string; host: string | null; source: string; tx_gain_db: number; rx_gain_db: number; transmit_lead_ms: number }[];
  links: LabLink[];
  twin: Twin | null;
}
