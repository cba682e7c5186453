// What the page stores in the browser. A later release must still read it.

/** The id sorts by time. */
interface HistoryStamp { id: [number, number, string]; timeMs: number; user: string; window: string }

interface NoteEntry extends HistoryStamp {
  kind: "note"; side: "own" | "other" | "alert"; heading: string; text: string; outcome: string; isBad?: boolean;
  /** Of one that was received. */
  messageId?: string;
  /** Of one that was sent, until its outcome is final. */
  sending?: { key: string; after: number; delivered_to: string[]; sent_to: string[] };
}

/** A change to the user's own alert that the server has not shown yet. */
interface AlertEntry extends HistoryStamp { kind: "alert"; heading: string; alert: Alert }

interface CallEntry extends HistoryStamp { kind: "call"; heading: string; isEmergency: boolean; rateHz: number; lengthS: number; isOpen?: boolean }

type HistoryEntry = NoteEntry | CallEntry | AlertEntry;

interface Speech { firstSample: number; pcm: Int16Array<ArrayBuffer> }

/** An entry as JSON, or a piece of speech, under AES-GCM. Its key is the HMAC of the salt under the user's history key. */
interface Sealed { salt: string; iv: Uint8Array<ArrayBuffer>; data: ArrayBuffer }

interface Seal { salt: string; key: CryptoKey }
