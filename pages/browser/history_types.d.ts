// What the page stores in the browser. A later release must still read it.

/** The id sorts by time. */
interface HistoryStamp { id: [number, number, string]; timeMs: number; user: string; window: string }

interface NoteEntry extends HistoryStamp { kind: "note"; side: "own" | "other" | "alert"; heading: string; text: string; outcome: string; isBad?: boolean }

interface CallEntry extends HistoryStamp { kind: "call"; heading: string; isEmergency: boolean; rateHz: number; lengthS: number }

type HistoryEntry = NoteEntry | CallEntry;
