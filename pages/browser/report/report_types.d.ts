// What a run's page is given.

interface Loss {
  first_frame: number;
  frames: number;
  from_s: number;
  cause: string;
  from: string | null;
  to: string | null;
  margin_db: number | null;
  why: string;
}

interface ListenerReport {
  heard_percent: number | null;
  intelligibility: number | null;
  addressed: boolean;
  losses: Loss[];
  delivery: string | null;
  via: string | null;
  relay_value_db: number | null;
  margin_is_bound: boolean;
}

interface SpurtReport {
  talker: string;
  group: string;
  emergency: boolean;
  callee: string | null;
  pressed_s: number;
  speech_s: number | null;
  outcome: string;
  reason: string | null;
  mode: string | null;
  access_ms: number | null;
  ended_by: string | null;
  frames_said: number;
  listeners: Record<string, ListenerReport>;
}

interface Sent {
  from: string;
  group: string;
  outcome: string;
  missing: string[];
  unconfirmed: string[];
  recipients: Record<string, { received_s: number | null }>;
}

interface MessageReport extends Sent { to: string | null; sent_s: number; text: string | null; status: number | null; order: string | null }

interface AlertReport extends Sent { raised_s: number; cancelled_s: number | null; position_deg: Pair | null }

/** A value from each time on. */
type Changes<Value> = [number, Value][];

interface ChronicleNode {
  name: string;
  is_control: boolean;
  /** The time, x and y of each corner. */
  way: [number, number, number][] | null;
  power: Changes<boolean>;
  /** By the talker. Empty text is no route. */
  sources: Record<string, Changes<string> | undefined>;
}

interface Chronicle {
  frame_s: number;
  step_s: number;
  nodes: ChronicleNode[];
  /** Its sender and its receiver; its true mean margin; and in turn a step, the margin measured in it, and 1 if that is a bound. */
  links: [number, number, Changes<number | null>, number[]][];
  walls: [Pair, Pair][];
  slot_use: SlotUse;
}

/** What the views of a run are showing. */
interface Focus {
  time_s: number;
  window_s: Pair;
  spurt: SpurtReport | undefined;
  listener: string;
  /** An end is empty where a loss was on no link. */
  link: [string, string];
}

interface Recording { rate_hz: number; samples: number; is_cut: boolean; blocks: [number, string][] }

interface RunPage {
  title: string;
  profile: string;
  /** Set if the report rests on the nodes' logs alone. */
  provenance: string | null;
  report: {
    version: string;
    engine: string;
    faults: { kind: string; at_s: number; why: string }[];
    seed: number;
    emulated_s: number;
    failure: string | null;
    warnings: string[];
    clocks: LogClock[] | null;
    lab: LabReport | null;
    summary: {
      heard_percent: number | null; whole_percent: number | null; bursts_per_frame: number | null; intelligibility: number | null;
      pairs: number; whole_pairs: number;
    };
    spurts: SpurtReport[];
    plain_calls: {
      talker: string; pressed_s: number;
      listeners: Record<string, { intelligibility: number | null; mouth_to_ear_ms: number | null }>;
    }[];
    messages: MessageReport[];
    alerts: AlertReport[];
    expectations: { name: string | null; met: boolean; failures: string[] }[];
  };
  /** The worst first. A topic is the id of a card. */
  findings: { level: "bad" | "fair" | "good"; topic: string; text: string }[];
  groups: Record<string, string[]>;
  chronicle: Chronicle;
  delays_ms: Record<string, Pair[]>;
  audio: Record<string, Recording>;
  survey_links: SurveyLink[];
}
