// The shapes of what the program sends to the page.

type Pair = [number, number];

/** A time or a distance, a margin, and whether that is only a lower bound. */
type Reading = [number, number, boolean?];

interface MapNode {
  name: string;
  is_control: boolean;
  is_on: boolean;
  position_m: Pair | null;
  /** From whom it had the current talker's speech. */
  source: string | null;
}

interface PictureNode extends MapNode { group: string; is_remote: boolean }

interface MapLink { from: string; to: string; margin_db: number; margin_is_bound?: boolean }

interface PictureLink extends MapLink { heard_s: number; series: Reading[] }

interface SlotUse {
  time_s: number;
  window_s: number;
  step_s: number;
  frame_s: number;
  slots: { slot: number; is_voice: boolean; bursts: Pair[] }[];
}

interface Picture extends SlotUse {
  talker: string;
  nodes: PictureNode[];
  links: PictureLink[];
  turns: { node: string; pressed_s: number; granted_s: number | null; ended_s: number | null; outcome: string }[];
}

interface Trace {
  span_hz: number;
  mean_dbfs: number[];
  peak_dbfs: number[];
  symbols: Pair[];
  interferers: { offset_hz: number; width_hz: number; level_dbfs: number }[];
  impulses_per_s: number;
}

interface SurveyLink {
  node: number;
  peer: number;
  node_name: string;
  peer_name: string;
  latest_db: number | null;
  latest_is_bound: boolean;
  points: { time_s: number; margin_db: number | null; margin_is_bound: boolean; heard: number; beacons: number; position_deg: Pair | null;
    peer_position_deg: Pair | null }[];
}

interface GroupEntry { name: string; number: number }

interface Hello {
  type: "hello"; user: string; rate_hz: number; groups: GroupEntry[]; attached: string[]; may_transmit: boolean; has_console: boolean; history_key: string | null;
  alerts: AlertEvent[]; last_message: number; time_unix_s: number;
}

interface Grant { session: string; logout: string; renewal: string; owner: string; expires_in_s: number }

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

interface NoteEvent { type: "message"; id: string; from: string; to: string | null; group: string; age_s: number; text?: string; status?: number }

interface AlertRecord { group: string; from: string; number: number; revision: number; on: boolean; position_deg: Pair | null }

interface AlertAnswers { seen: boolean; seen_by: string | null; confirmed: string[]; unconfirmed: string[] }

interface AlertEvent extends AlertRecord, AlertAnswers { type: "alert"; position_age_s: number | null }

/** As the page holds it, with the time of its position by the browser's clock. */
interface Alert extends AlertRecord, Partial<AlertAnswers> { fixMs: number | null }

interface PositionReportEvent { type: "position"; group: string; from: string; position_deg: Pair; position_age_s: number | null; age_s: number }

type Forecast = "queue" | "interrupt" | "refuse";

interface TakenEvent { type: "taken"; group: string; talker: string; emergency: boolean; press: Forecast | null; emergency_press: Forecast | null }

interface Member { name: string; kind: "user" | "radio" | "node"; reachable: boolean; heard_ago_s: number | null; direct: boolean }

interface Progress { outcome: "pending" | "delivered" | "partial" | "unconfirmed" | "failed"; final: boolean; delivered_to: string[]; sent_to: string[] }

interface DeliveryEvent extends Progress { type: "delivery"; message: number | null; key: string | null }

type ServerEvent =
  | Hello
  | ConsoleEvent
  | NoteEvent
  | AlertEvent
  | PositionReportEvent
  | DeliveryEvent
  | { type: "attached"; groups: string[] }
  | { type: "granted" | "interrupt" | "idle"; group: string }
  | { type: "queued"; group: string; position: number | null }
  | { type: "rejected" | "released"; group: string; reason: string }
  | TakenEvent
  | { type: "members"; group: string; whole: boolean; members: Member[] }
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

/** What a map of a run shows besides nodes and links. */
interface Scenery {
  places: Pair[];
  /** All that the map must have room for. */
  bounds: Pair[];
  trails: Pair[][];
  walls: [Pair, Pair][];
  talkers: string[];
  chosen: string;
}
