-- Dissects Talkaround's air.pcapng: tshark -X lua_script:talkaround.lua -r air.pcapng
-- Its fields have the names of events.jsonl, after "talkaround.".

local protocol = Proto("talkaround", "Talkaround push-to-talk")

local HEADER_BYTES = 14
local SIGNALLING_BYTES = 8
local COPY_BYTES = 7
local SPURT = "origin:12 spurt:4 "
local CELL = "to:12 individual:1 "
local VOICE = SPURT .. "frame:10 hops:4 relay_value_db:10 priority:2 last:1 handed_over:1 ending_soon:1"
local REQUEST = CELL .. SPURT .. "callee:12 priority:2 permanent:1"

-- By kind: the message's name, and its fields with their widths in bits.
local voice_kinds = {
  [0] = { "voice", VOICE },
  [2] = { "test", VOICE },
  [3] = { "speech", CELL .. SPURT .. "frame:10 priority:2 permanent:1 last:1 ending_soon:1 emergency:1" },
  [5] = { "voice", VOICE },
  [6] = { "voice", VOICE },
  [7] = { "voice", VOICE },
}

local signalling_kinds = {
  [1] = { "ack", SPURT .. "hops:4 relay_value_db:10 quantity:4 via:12 relay_slot:2 heard_slot:2 busy_slots:4 shared_slot:2 priority:2" },
  [2] = { "release", SPURT .. "next:12" },
  [3] = { "relay-request", SPURT .. "relay:12 busy_slots:4 takes_copies:1" },
  [4] = { "relay-poll", SPURT .. "first:12 second:12 third:12" },
  [5] = { "relay-response", SPURT .. "requester:12 hops:4 relay_value_db:10 quantity:4" },
  [6] = { "relay-reject", SPURT .. "requester:12 reason:3" },
  [7] = { "relay-accept", SPURT .. "relay:12 busy_slots:4 takes_copies:1" },
  [8] = { "relay-deactivate", SPURT .. "relay:12" },
  [9] = { "deactivate-complete", SPURT .. "requester:12" },
  [10] = { "taken", SPURT .. "priority:2 emergency:1" },
  [11] = { "forwarded-ack", SPURT .. "next_hop:12 listener:12 hops:4 relay_value_db:10" },
  [12] = { "collision", SPURT .. "next_hop:12 winner:12 winner_spurt:4 winner_priority:2 final:1 emergency:1" },
  [13] = { "floor-request", SPURT .. "next_hop:12 requester:12 priority:2 withdrawn:1 waited_frames:14 emergency:1" },
  [14] = { "calling", SPURT .. "callee:12" },
  [15] = { "floor-note", SPURT .. "serial:8 repeats:4 note_kind:6 note_value:24" },
  [16] = { "spares", SPURT .. "first:12 second:12 third:12 short:1 lacks_route:1" },
  [17] = { "link-check", SPURT .. "neighbour:12 answer:1" },
  [18] = { "queue-place", SPURT .. "requester:12 position:12" },
  [19] = { "move", SPURT .. "next_hop:12 steps:14" },
  [20] = { "claim", SPURT .. "voice_slot:2 emergency:1" },
  [21] = { "quiet-slots", SPURT .. "slots:16" },
  [22] = { "mcptt", SPURT .. "type:3 serial:8 repeats:4 user:12 priority:2 emergency:1 queues:1 position:6 with_grant:1 queue_full:1" },
  [32] = { "fragment", "source:12 id:4 attempt:3 index:6 last:1" },
  [33] = { "register", CELL .. "leaving:1" },
  [34] = { "registered", CELL .. "group_number:8 epoch:16 priority:2" },
  [35] = { "session", CELL .. "part:2 codec:3 streams:4" },
  [36] = { "announcement", CELL .. "epoch:16 codec:3 streams:4 first_stream_slot:4" },
  [37] = { "connect", CELL .. "group_number:8 stream:4 peer:12" },
  [38] = { "disconnect", CELL .. "group_number:8" },
  [39] = { "call-setup", REQUEST .. " asks_for_floor:1 emergency:1" },
  [40] = { "request", REQUEST .. " emergency:1" },
  [41] = { "granted", CELL .. SPURT .. "limit_s:16 uplink_slot:4" },
  [42] = { "floor-taken", CELL .. SPURT .. "priority:2 permanent:1 needs_ack:1 emergency:1" },
  [43] = { "deny", CELL .. SPURT .. "reason:4" },
  [44] = { "floor-release", CELL .. SPURT .. "names_last_frame:1 last_frame:10 clears_call:1" },
  [45] = { "idle", CELL },
  [46] = { "revoke", CELL .. SPURT .. "reason:3 grace_ms:16 retry_after_s:10" },
  [47] = { "floor-ack", CELL .. SPURT },
  [48] = { "queue-request", CELL .. SPURT },
  [49] = { "queue-status", CELL .. SPURT .. "priority:2 position:12" },
  [50] = { "gateway-offer", CELL .. "merit:2" },
  [51] = { "gateway-chosen", CELL .. "gateway:12 merit:2" },
}

local reasons = {
  ["relay-reject"] = { "relaying-disabled", "hop-limit", "no-speech" },
  deny = { "floor-taken", "no-channel", "callee-absent", "retry-after", "callee-busy" },
  revoke = { "not-granted", "too-long", "pre-empted" },
}

local mcptt_types = { "request", "granted", "taken", "deny", "release", "queue-request", "queue-info" }

local function mcptt_name(body)
  return "mcptt-" .. (mcptt_types[body:bitfield(22, 3) + 1] or "unknown")
end

local fields = {}

local function declare(name)
  if not fields[name] then
    local make = ProtoField.int32
    if name == "message" or name == "reason" or name == "type" then
      make = ProtoField.string
    elseif name:find("_db") then
      make = ProtoField.double
    end
    fields[name] = make("talkaround." .. name, name)
  end
end

for name in ("message slot step sender receiver margin_db snr_db level_dbfs cfo_hz"):gmatch("%S+") do
  declare(name)
end
for _, kinds in ipairs({ voice_kinds, signalling_kinds }) do
  for _, kind in pairs(kinds) do
    for name in kind[2]:gmatch("([%w_]+):") do
      declare(name)
    end
  end
end
protocol.fields = fields

local function add_body(tree, body, kind, position)
  for name, width in kind[2]:gmatch("([%w_]+):(%d+)") do
    local value = body:bitfield(position, tonumber(width))
    if name == "handed_over" and body:bitfield(position - 1, 1) == 0 then
      -- Only a last frame hands the floor over. In any other, the bit marks an emergency.
      name = "emergency"
    elseif name == "relay_value_db" then
      -- The highest value is a talker's own, and no margin.
      value = value < 1023 and (value - 100) / 10
    elseif name == "reason" then
      value = reasons[kind[1]][value + 1] or tostring(value)
    elseif name == "type" then
      value = mcptt_name(body)
    end
    local first = math.floor(position / 8)
    position = position + width
    if value then
      tree:add(fields[name], body:range(first, math.ceil(position / 8) - first), value)
    end
  end
end

function protocol.dissector(packet, columns, root)
  if packet:len() <= HEADER_BYTES or packet(0, 1):uint() ~= 1 then
    return 0
  end
  local body = packet(HEADER_BYTES)
  local is_signalling = body:len() == SIGNALLING_BYTES
  local kind_bits = is_signalling and 6 or 3
  local number = body:bitfield(0, kind_bits)
  local kind = (is_signalling and signalling_kinds or voice_kinds)[number] or { "unknown", "" }

  local tree = root:add(protocol, packet())
  tree:add(fields.slot, packet(1, 1), packet(1, 1):uint())
  local is_copy = body:len() == COPY_BYTES
  if is_copy then
    tree:add(fields.step, body:range(COPY_BYTES - 1, 1))
  else
    tree:add(fields.sender, packet(2, 2))
  end
  tree:add(fields.receiver, packet(4, 2))
  for index, name in ipairs({ "margin_db", "snr_db", "level_dbfs" }) do
    local bytes = packet(4 + 2 * index, 2)
    tree:add(fields[name], bytes, bytes:int() / 10)
  end
  tree:add(fields.cfo_hz, packet(12, 2), packet(12, 2):int())
  local message = kind[1] == "mcptt" and mcptt_name(body) or kind[1]
  tree:add(fields.message, body:range(0, 1), message)
  if not is_signalling and number ~= 3 then
    tree:add(fields.permanent, body:range(0, 1), number > 4 and number % 2 or 0)
    tree:add(fields.individual, body:range(0, 1), number > 5 and 1 or 0)
  end
  add_body(tree, body, kind, kind_bits)

  columns.cols.protocol = "Talkaround"
  columns.cols.src = is_copy and "relays" or tostring(packet(2, 2):uint())
  columns.cols.dst = tostring(packet(4, 2):uint())
  columns.cols.info = string.format("%s, slot %d, margin %.1f dB", message, packet(1, 1):uint(), packet(6, 2):int() / 10)
  return packet:len()
end

DissectorTable.get("wtap_encap"):add(wtap.USER0, protocol)
