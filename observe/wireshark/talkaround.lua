-- Dissects Talkaround's air.pcapng: tshark -X lua_script:talkaround.lua -r air.pcapng
-- Its fields have the names of events.jsonl, after "talkaround.".

local protocol = Proto("talkaround", "Talkaround push-to-talk")

local SIGNALLING_BYTES = 8
local VOICE_BYTES = 6

-- By the packet's format, its burst's size and its kind: the message's name, and its fields with
-- their widths in bits and any words that they stand for.
-- Written by ./dev describe: messages
local formats = {
  {
    voice = {
      [0] = { "voice", "origin:12 spurt:4 frame:10 hops:4 relay_value_db:10 priority:2 last:1 handed_over:1 ending_soon:1" },
      [2] = { "test", "origin:12 spurt:4 frame:10 hops:4 relay_value_db:10 priority:2 last:1 handed_over:1 ending_soon:1" },
      [3] = { "speech", "to:12 individual:1 origin:12 spurt:4 frame:10 priority:2 permanent:1 last:1 ending_soon:1 emergency:1" },
      [5] = { "voice", "origin:12 spurt:4 frame:10 hops:4 relay_value_db:10 priority:2 last:1 handed_over:1 ending_soon:1" },
      [6] = { "voice", "origin:12 spurt:4 frame:10 hops:4 relay_value_db:10 priority:2 last:1 handed_over:1 ending_soon:1" },
      [7] = { "voice", "origin:12 spurt:4 frame:10 hops:4 relay_value_db:10 priority:2 last:1 handed_over:1 ending_soon:1" },
    },
    signalling = {
      [1] = { "ack", "origin:12 spurt:4 hops:4 relay_value_db:10 quantity:4 via:12 relay_slot:2 heard_slot:2 busy_slots:4 shared_slot:2 priority:2" },
      [2] = { "release", "origin:12 spurt:4 next:12" },
      [3] = { "relay-request", "origin:12 spurt:4 relay:12 busy_slots:4 takes_copies:1" },
      [4] = { "relay-poll", "origin:12 spurt:4 first:12 second:12 third:12" },
      [5] = { "relay-response", "origin:12 spurt:4 requester:12 hops:4 relay_value_db:10 quantity:4" },
      [6] = { "relay-reject", "origin:12 spurt:4 requester:12 reason:3=relaying-disabled,hop-limit,no-speech" },
      [7] = { "relay-accept", "origin:12 spurt:4 relay:12 busy_slots:4 takes_copies:1" },
      [8] = { "relay-deactivate", "origin:12 spurt:4 relay:12" },
      [9] = { "deactivate-complete", "origin:12 spurt:4 requester:12" },
      [10] = { "taken", "origin:12 spurt:4 priority:2 emergency:1" },
      [11] = { "forwarded-ack", "origin:12 spurt:4 next_hop:12 listener:12 hops:4 relay_value_db:10" },
      [12] = { "collision", "origin:12 spurt:4 next_hop:12 winner:12 winner_spurt:4 winner_priority:2 final:1 emergency:1" },
      [13] = { "floor-request", "origin:12 spurt:4 next_hop:12 requester:12 priority:2 withdrawn:1 waited_frames:14 emergency:1" },
      [14] = { "calling", "origin:12 spurt:4 callee:12" },
      [15] = { "floor-note", "origin:12 spurt:4 serial:8 repeats:4 note_kind:6 note_value:24" },
      [16] = { "spares", "origin:12 spurt:4 first:12 second:12 third:12 short:1 lacks_route:1" },
      [17] = { "link-check", "origin:12 spurt:4 neighbour:12 answer:1" },
      [18] = { "queue-place", "origin:12 spurt:4 requester:12 position:12" },
      [19] = { "move", "origin:12 spurt:4 next_hop:12 steps:14" },
      [20] = { "claim", "origin:12 spurt:4 voice_slot:2 emergency:1" },
      [21] = { "quiet-slots", "origin:12 spurt:4 slots:16" },
      [22] = { "mcptt", "origin:12 spurt:4 type:3=mcptt-request,mcptt-granted,mcptt-taken,mcptt-deny,mcptt-release,mcptt-queue-request,mcptt-queue-info serial:8 repeats:4 user:12 priority:2 emergency:1 queues:1 position:6 with_grant:1 queue_full:1" },
      [32] = { "fragment", "source:12 id:4 attempt:3 index:6 last:1 data:32" },
      [33] = { "register", "to:12 individual:1 leaving:1" },
      [34] = { "registered", "to:12 individual:1 group_number:8 epoch:16 priority:2" },
      [35] = { "session", "to:12 individual:1 part:2 codec:3 streams:4 data:32" },
      [36] = { "announcement", "to:12 individual:1 epoch:16 codec:3 streams:4 first_stream_slot:4" },
      [37] = { "connect", "to:12 individual:1 group_number:8 stream:4 peer:12" },
      [38] = { "disconnect", "to:12 individual:1 group_number:8" },
      [39] = { "call-setup", "to:12 individual:1 origin:12 spurt:4 callee:12 priority:2 permanent:1 asks_for_floor:1 emergency:1" },
      [40] = { "request", "to:12 individual:1 origin:12 spurt:4 callee:12 priority:2 permanent:1 emergency:1" },
      [41] = { "granted", "to:12 individual:1 origin:12 spurt:4 limit_s:16 uplink_slot:4" },
      [42] = { "floor-taken", "to:12 individual:1 origin:12 spurt:4 priority:2 permanent:1 needs_ack:1 emergency:1" },
      [43] = { "deny", "to:12 individual:1 origin:12 spurt:4 reason:4=floor-taken,no-channel,callee-absent,retry-after,callee-busy" },
      [44] = { "floor-release", "to:12 individual:1 origin:12 spurt:4 names_last_frame:1 last_frame:10 clears_call:1" },
      [45] = { "idle", "to:12 individual:1" },
      [46] = { "revoke", "to:12 individual:1 origin:12 spurt:4 reason:3=not-granted,too-long,pre-empted grace_ms:16 retry_after_s:10" },
      [47] = { "floor-ack", "to:12 individual:1 origin:12 spurt:4" },
      [48] = { "queue-request", "to:12 individual:1 origin:12 spurt:4" },
      [49] = { "queue-status", "to:12 individual:1 origin:12 spurt:4 priority:2 position:12" },
      [50] = { "gateway-offer", "to:12 individual:1 merit:2" },
      [51] = { "gateway-chosen", "to:12 individual:1 gateway:12 merit:2" },
    },
  },
  {
    voice = {
      [0] = { "voice", "origin:12 spurt:4 frame:10 take:2 hops:4 priority:2 emergency:1 last:1 handed_over:1 ending_soon:1 permanent:1 individual:1" },
      [2] = { "test", "origin:12 spurt:4 frame:10 take:2 hops:4 priority:2 emergency:1 last:1 handed_over:1 ending_soon:1 permanent:1 individual:1" },
      [3] = { "speech", "to:12 individual:1 origin:12 spurt:4 frame:10 priority:2 emergency:1 permanent:1 last:1 ending_soon:1" },
    },
    signalling = {
      [1] = { "ack", "origin:12 spurt:4 hops:4 relay_value_db:10 quantity:4 via:12 sending:1 has_spares:1 priority:2 emergency:1 can_relay:1" },
      [2] = { "release", "origin:12 spurt:4 next:12 conceded:1" },
      [3] = { "relay-request", "origin:12 spurt:4 relay:12" },
      [4] = { "relay-poll", "origin:12 spurt:4 first:12 second:12 third:12" },
      [5] = { "relay-response", "origin:12 spurt:4 requester:12 hops:4 relay_value_db:10 quantity:4" },
      [6] = { "relay-reject", "origin:12 spurt:4 requester:12 reason:3=relaying-disabled,hop-limit,no-speech" },
      [7] = { "relay-accept", "origin:12 spurt:4 relay:12" },
      [8] = { "relay-deactivate", "origin:12 spurt:4 relay:12" },
      [9] = { "deactivate-complete", "origin:12 spurt:4 requester:12" },
      [10] = { "taken", "origin:12 spurt:4 priority:2 emergency:1" },
      [11] = { "forwarded-ack", "origin:12 spurt:4 next_hop:12 listener:12 hops:4 relay_value_db:10" },
      [12] = { "collision", "origin:12 spurt:4 next_hop:12 winner:12 winner_spurt:4 winner_priority:2 emergency:1 final:1" },
      [13] = { "floor-request", "origin:12 spurt:4 next_hop:12 requester:12 priority:2 emergency:1 withdrawn:1 interrupts:1 waited_frames:13" },
      [14] = { "calling", "origin:12 spurt:4 callee:12" },
      [15] = { "floor-note", "origin:12 spurt:4 serial:8 repeats:4 note_kind:6 note_value:24" },
      [16] = { "spares", "origin:12 spurt:4 first:12 second:12 third:12 lacks:2=nothing,route,cover,speech" },
      [17] = { "queue-place", "origin:12 spurt:4 requester:12 position:12" },
      [18] = { "move", "origin:12 spurt:4 next_hop:12 steps:14" },
      [19] = { "claim", "voice_slot:2 emergency:1" },
      [20] = { "quiet-slots", "origin:12 spurt:4 slots:16" },
      [21] = { "mcptt", "origin:12 spurt:4 type:3=mcptt-request,mcptt-granted,mcptt-taken,mcptt-deny,mcptt-release,mcptt-queue-request,mcptt-queue-info serial:8 repeats:4 user:12 priority:2 emergency:1 queues:1 position:6 with_grant:1 queue_full:1" },
      [24] = { "fragment", "stream:10 index:6 urgent:1 for_all:1 data:40" },
      [25] = { "receipt", "label:30 block:8 members:16 verdict:2=delivered,not-authorised,not-allowed,ordered-by-another" },
      [26] = { "roll", "label:30 block:8 members:16 for_all:1" },
      [27] = { "wanted", "stream:10 held:6" },
      [28] = { "challenge", "label:30 token:26" },
      [29] = { "digest", "salt:10 data:48" },
      [30] = { "clock", "from_wall_clock:1 members:5 challenge:26 answer:26" },
      [31] = { "shared-id", "shared_id:12" },
      [33] = { "register", "to:12 individual:1 leaving:1" },
      [34] = { "registered", "to:12 individual:1 group_number:8 epoch:16 priority:2" },
      [35] = { "session", "to:12 individual:1 part:2 codec:3 streams:4 data:32" },
      [36] = { "announcement", "to:12 individual:1 epoch:16 codec:3 streams:4 first_stream_slot:4" },
      [37] = { "connect", "to:12 individual:1 group_number:8 stream:4 peer:12" },
      [38] = { "disconnect", "to:12 individual:1 group_number:8" },
      [39] = { "call-setup", "to:12 individual:1 origin:12 spurt:4 callee:12 priority:2 emergency:1 permanent:1 asks_for_floor:1" },
      [40] = { "request", "to:12 individual:1 origin:12 spurt:4 callee:12 priority:2 emergency:1 permanent:1" },
      [41] = { "granted", "to:12 individual:1 origin:12 spurt:4 limit_s:16 uplink_slot:4" },
      [42] = { "floor-taken", "to:12 individual:1 origin:12 spurt:4 priority:2 emergency:1 permanent:1 needs_ack:1" },
      [43] = { "deny", "to:12 individual:1 origin:12 spurt:4 reason:4=floor-taken,no-channel,callee-absent,retry-after,callee-busy" },
      [44] = { "floor-release", "to:12 individual:1 origin:12 spurt:4 names_last_frame:1 last_frame:10 clears_call:1" },
      [45] = { "idle", "to:12 individual:1" },
      [46] = { "revoke", "to:12 individual:1 origin:12 spurt:4 reason:3=not-granted,too-long,pre-empted grace_ms:16 retry_after_s:10" },
      [47] = { "floor-ack", "to:12 individual:1 origin:12 spurt:4" },
      [48] = { "queue-request", "to:12 individual:1 origin:12 spurt:4" },
      [49] = { "queue-status", "to:12 individual:1 origin:12 spurt:4 priority:2 position:12" },
      [50] = { "gateway-offer", "to:12 individual:1 merit:2" },
      [51] = { "gateway-chosen", "to:12 individual:1 gateway:12 merit:2" },
      [60] = { "position", "latitude:25 longitude:26 fix_second:6 by_hand:1" },
      [61] = { "key-fragment", "stream:10 index:6 urgent:1 for_all:1 data:40" },
      [62] = { "key-digest", "radio:12 held:20 seen:20 wants_key:1 fragments:5" },
      [63] = { "key-receipt", "block:8 members:16 roll:1" },
    },
  },
}
-- End of what is written.

local fields = {}

local function declare(name, is_word)
  if not fields[name] then
    local make = ProtoField.int32
    if is_word then
      make = ProtoField.string
    elseif name:find("_db") then
      make = ProtoField.double
    end
    fields[name] = make("talkaround." .. name, name)
  end
end

local FIELD = "([%w_]+):(%d+)=?(%S*)"

declare("message", true)
for name in ("slot step sender receiver margin_db snr_db level_dbfs cfo_hz"):gmatch("%S+") do
  declare(name)
end
for _, sizes in ipairs(formats) do
  for _, kinds in pairs(sizes) do
    for _, kind in pairs(kinds) do
      for name, _, words in kind[2]:gmatch(FIELD) do
        declare(name, words ~= "")
      end
    end
  end
end
protocol.fields = fields

local function word_of(words, number)
  for word in words:gmatch("[^,]+") do
    if number == 0 then
      return word
    end
    number = number - 1
  end
  return "unknown"
end

-- Returns the message's name, which is its type where it has one.
local function add_body(tree, body, kind, position, format)
  local message = kind[1]
  for name, width, words in kind[2]:gmatch(FIELD) do
    local value = name ~= "data" and body:bitfield(position, tonumber(width))
    if format == 1 and name == "handed_over" and body:bitfield(position - 1, 1) == 0 then
      -- There, that bit marked an emergency in any but a last frame.
      name = "emergency"
    elseif name == "relay_value_db" then
      -- The highest value is a talker's own, and no margin.
      value = value < 1023 and (value - 100) / 10
    elseif words ~= "" then
      value = word_of(words, value)
      message = name == "type" and value or message
    end
    local first = math.floor(position / 8)
    position = position + width
    if value then
      tree:add(fields[name], body:range(first, math.ceil(position / 8) - first), value)
    end
  end
  return message
end

-- Format 1 had a step only for a copy of speech, after the body.
local function body_and_step(packet, format)
  if format > 1 then
    return packet(15), packet(14, 1)
  elseif packet:len() == 14 + VOICE_BYTES + 1 then
    return packet(14, VOICE_BYTES), packet(14 + VOICE_BYTES, 1)
  end
  return packet(14)
end

function protocol.dissector(packet, columns, root)
  local format = packet:len() >= 14 + VOICE_BYTES and packet(0, 1):uint()
  if not formats[format] then
    return 0
  end
  local body, step = body_and_step(packet, format)
  local is_signalling = body:len() == SIGNALLING_BYTES
  local kind_bits = is_signalling and 6 or 3
  local number = body:bitfield(0, kind_bits)
  local kind = formats[format][is_signalling and "signalling" or "voice"][number] or { "unknown", "" }

  local tree = root:add(protocol, packet())
  tree:add(fields.slot, packet(1, 1), packet(1, 1):uint())
  local is_copy = step and step:uint() > 0
  if is_copy then
    tree:add(fields.step, step)
  else
    tree:add(fields.sender, packet(2, 2))
  end
  tree:add(fields.receiver, packet(4, 2))
  for index, name in ipairs({ "margin_db", "snr_db", "level_dbfs" }) do
    local bytes = packet(4 + 2 * index, 2)
    tree:add(fields[name], bytes, bytes:int() / 10)
  end
  tree:add(fields.cfo_hz, packet(12, 2), packet(12, 2):int())
  if format == 1 and not is_signalling and number ~= 3 then
    tree:add(fields.permanent, body:range(0, 1), number > 4 and number % 2 or 0)
    tree:add(fields.individual, body:range(0, 1), number > 5 and 1 or 0)
  end
  local message = add_body(tree, body, kind, kind_bits, format)
  tree:add(fields.message, body:range(0, 1), message)

  columns.cols.protocol = "Talkaround"
  columns.cols.src = is_copy and "relays" or tostring(packet(2, 2):uint())
  columns.cols.dst = tostring(packet(4, 2):uint())
  columns.cols.info = string.format("%s, slot %d, margin %.1f dB", message, packet(1, 1):uint(), packet(6, 2):int() / 10)
  return packet:len()
end

DissectorTable.get("wtap_encap"):add(wtap.USER0, protocol)
