// The shapes of what the program sends to the page.

type Pair = [number, number];

interface PictureNode {
  name: string;
  group: string;
  is_control: boolean;
  is_remote: boolean;
  is_on: boolean;
  position_m: Pair | null;
  /** From whom it had the current talker's speech. */
  source: string | null;
}

interface PictureLink { from: string; to: string; margin_db: number; heard_s: number; series: Pair[] }

interface Picture {
  time_s: number;
  window_s: number;
  step_s: number;
  frame_s: number;
  talker: string;
  nodes: PictureNode[];
  links: PictureLink[];
  slots: { slot: number; is_voice: boolean; bursts: Pair[] }[];
  turns: { node: string; pressed_s: number; granted_s: number | null; ended_s: number | null; outcome: string }[];
}

interface Trace { span_hz: number; mean_dbfs: number[]; peak_dbfs: number[]; symbols: Pair[] }

interface SurveyLink {
  node: number;
  peer: number;
  latest_db: number | null;
  points: { time_s: number; margin_db: number | null; heard: number; beacons: number; position_deg: Pair | null }[];
}

interface GroupEntry { name: string; number: number }

interface Hello { type: "hello"; user: string; rate_hz: number; groups: GroupEntry[]; attached: string[]; has_console: boolean }

interface ConsoleEvent {
  type: "console";
  picture: Picture;
  survey: SurveyLink[];
  is_emulated: boolean;
  may_steer: boolean;
  receivers: string[];
  receiver: string;
  trace: Trace;
}

interface NoteEvent { type: "message"; id: string; from: string; to: string | null; group: string; text?: string; status?: number }

interface DeliveryEvent { type: "delivery"; message: number; outcome: string; delivered_to: string[] }

type ServerEvent =
  | Hello
  | ConsoleEvent
  | NoteEvent
  | DeliveryEvent
  | { type: "attached"; groups: string[] }
  | { type: "granted" | "interrupt" | "idle"; group: string }
  | { type: "queued"; group: string; position: number | null }
  | { type: "rejected" | "released"; group: string; reason: string }
  | { type: "taken"; group: string; talker: string }
  | { type: "teardown"; reason: string }
  | { type: "ack"; of: number; message?: number }
  | { type: "error"; of: number | null; about: string; error: string };

interface ClientEvent { type: string; id?: number; group?: string; [field: string]: unknown }

interface LinkHandlers {
  onEvent(event: ServerEvent): void;
  onSpeech(groupNumber: number, pcm: Int16Array): void;
  onClose(): void;
}

interface Link {
  readonly kind: string;
  send(event: ClientEvent): void;
  speak(pcm: Int16Array<ArrayBuffer>): void;
  close(): void;
}

interface ListenerReport {
  frames_received: number;
  mouth_to_ear_ms: number | null;
  delivery: string | null;
  via: string | null;
}

interface SpurtReport {
  talker: string;
  callee: string | null;
  pressed_s: number;
  outcome: string;
  reason: string | null;
  access_ms: number | null;
  ended_by: string | null;
  frames_sent: number;
  listeners: Record<string, ListenerReport>;
}

interface Recording { rate_hz: number; samples: number; is_cut: boolean; blocks: [number, string][] }

interface RunPage {
  title: string;
  profile: string;
  report: {
    version: string;
    seed: number;
    emulated_s: number;
    spurts: SpurtReport[];
    messages: { from: string; to: string | null; sent_s: number; text: string | null; status: number | null; order: string | null; outcome: string }[];
    expectations: { met: boolean; failures: string[] }[];
  };
  picture: Picture;
  delays_ms: Record<string, Pair[]>;
  audio: Record<string, Recording>;
  survey_links: SurveyLink[];
}

interface SurveyPage {
  title: string;
  survey: SurveyLink[];
  summary: {
    links: {
      node: number;
      peer: number;
      beacons: number;
      missed: number;
      margin_percentiles_db: Record<string, number | null>;
      path_loss: { exponent: number } | null;
    }[];
  };
}
